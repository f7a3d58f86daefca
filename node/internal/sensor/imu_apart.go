package sensor

import (
	"time"

	"github.com/ct-eskf/ct_eskf/core/lie"
	"github.com/ct-eskf/ct_eskf/msgs"
	"github.com/ct-eskf/ct_eskf/node/internal/finding"
	"github.com/ct-eskf/ct_eskf/node/internal/input"
)

// accelerometer is one that has a topic of its own. The gyro's samples drive the filter, and each
// takes the mean of the accelerations that have come since the last, or else the latest.
type accelerometer struct {
	in             *input.Input // nil if the IMU's own messages have the acceleration
	latest, before meanForce
	fresh          float64       // readings in the latest that no sample has taken
	lastArrival    time.Duration // when the latest came, as elapsed time
	reported       time.Duration // when its silence was last reported
}

type meanForce struct {
	force lie.Vec3
	stamp time.Duration
}

var silentAccelerometer = &finding.Problem{
	Code:  "silent",
	Level: finding.Warning,
	Cause: "has sent nothing for %.0f s, so the gyro's samples are dropped",
	Cure:  "check its driver and its cable",
	Holds: finding.UntilUsed,
}

func (i *imu) openAccelerometer() {
	a, set := &i.apart, i.set
	if i.params.accelTopic == "" {
		return
	}
	a.in = set.config.Router.Declare(i.params.accelTopic, imuGroup, func(m msgs.Message) input.Reason {
		return a.add(m.(*msgs.Imu), i.clock.Elapsed())
	}, new(msgs.Imu))
	a.in.Parameter = "imu.accel_topic"
	a.in.Need = input.OptIn
	set.Others = append(set.Others, a.in)
}

func (a *accelerometer) add(m *msgs.Imu, now time.Duration) input.Reason {
	force := lie.Vec3(m.LinearAcceleration)
	if !force.Finite() {
		return input.NotFinite
	}
	if a.fresh == 0 {
		a.before = a.latest
	}
	a.fresh++
	mean := &a.latest
	mean.force = mean.force.Scale(1 - 1/a.fresh).Add(force.Scale(1 / a.fresh))
	mean.stamp += time.Duration(float64(m.Stamp.SinceEpoch()-mean.stamp) / a.fresh)
	a.lastArrival = now
	return input.Accepted
}

// take returns the acceleration that goes with a message, unless the accelerometer is silent.
func (a *accelerometer) take(m *msgs.Imu, now time.Duration) (_ lie.Vec3, recent bool) {
	if a.in == nil {
		return lie.Vec3(m.LinearAcceleration), true
	}
	a.fresh = 0
	if silence := now - a.lastArrival; a.in.Used > 0 && silence > imuTimeout && now-a.reported > time.Second {
		a.reported = now
		a.in.Report(silentAccelerometer, silence.Seconds())
	}
	return a.at(m.Stamp.SinceEpoch()), a.in.Used > 0 && now-a.lastArrival < notableGap
}

// at carries the acceleration forward to a stamp, by one step at most. A stale one would pass for a delay of every other sensor.
func (a *accelerometer) at(stamp time.Duration) lie.Vec3 {
	const leastSpike = 9.8 // m/s²; carried forward, it would spoil two samples, and so pass for a blow
	step, change := a.latest.stamp-a.before.stamp, a.latest.force.Sub(a.before.force)
	if step <= 0 || step > notableGap || change.Norm() > leastSpike {
		return a.latest.force
	}
	share := min(max(float64(stamp-a.latest.stamp)/float64(step), 0), 1)
	return a.latest.force.Add(change.Scale(share))
}
