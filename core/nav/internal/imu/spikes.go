package imu

import (
	"math"

	"github.com/ct-eskf/ct_eskf/core/ins"
	"github.com/ct-eskf/ct_eskf/core/lie"
)

// A spike is further than this from the reading before. A flipped top bit is, at any range of any part.
const (
	leastGyroSpike  = 1.0 // rad/s
	leastAccelSpike = 9.8 // m/s²
	spikeSigmas     = 10  // times the usual step between readings, for a frame that shakes hard
	stepMemory      = 100 // readings
)

// A burst is a spike that lasts.
const (
	burstFactor  = 3.5  // times the least spike; under the full scale of nearly any part, and over the bounce of a landing
	longestBurst = 0.15 // s; a bus that loses its framing has found it again by then
	fewestBurst  = 5    // readings that one may last at any rate
)

// despiker takes out readings that step far from their neighbours and straight back. Nothing that has a mass moves so.
type despiker struct {
	count          int
	spikes, bursts int
	last           lie.Vec3 // the latest reading that was believed
	step2          float64  // mean square of the steps

	// While readings are held back:
	step     lie.Vec3 // that the first one made
	withheld lie.Vec3 // their sum
	held     int      // their number

	dropped float64 // the size of that sum, if the latest reading ended a burst
}

// clean holds a jump back while it may yet be taken back, for up to some readings. If it is not,
// it is then added to the reading, so a blow keeps its integral.
func (d *despiker) clean(v lie.Vec3, least float64, longest int) lie.Vec3 {
	d.count++
	d.dropped = 0
	step := v.Sub(d.last)
	limit2 := max(least*least, spikeSigmas*spikeSigmas*d.step2)
	size2 := step.Dot(step)
	var owed lie.Vec3
	switch {
	case d.count == 1:
		size2 = 0
	case d.held == 0 && size2 > limit2:
		d.step = step
		return d.hold(step, limit2)
	case d.held == 0:
	case d.held < longest && d.step.Norm() > burstFactor*least && math.Abs(d.along(step)-1) < plateau:
		return d.hold(step, limit2)
	default:
		owed = d.release(size2 < limit2/4 || d.step.Norm() > burstFactor*least && math.Abs(d.along(step)) < plateau)
	}
	d.step2 += (min(size2, limit2) - d.step2) / float64(min(d.count, stepMemory))
	d.last = v
	return v.Add(owed)
}

// plateau is the share of a burst's step by which the true motion may move it.
const plateau = 0.2

// along returns a step's share of the one that is held back.
func (d *despiker) along(step lie.Vec3) float64 { return step.Dot(d.step) / d.step.Dot(d.step) }

// hold withholds a step, but for what the other axes say.
func (d *despiker) hold(step lie.Vec3, limit2 float64) lie.Vec3 {
	sound := step.Sub(d.step.Scale(d.along(step)))
	if sound.Dot(sound) > limit2 {
		sound = lie.Vec3{}
	}
	d.held++
	d.withheld = d.withheld.Add(step.Sub(sound))
	return d.last.Add(sound)
}

// release ends the holding, and returns what is owed.
func (d *despiker) release(cameBack bool) (owed lie.Vec3) {
	switch {
	case !cameBack:
		owed = d.withheld
	case d.held == 1:
		d.spikes++
	default:
		d.bursts++
		d.dropped = d.withheld.Norm()
	}
	d.held = 0
	d.withheld = lie.Vec3{}
	return owed
}

// Despike takes the next reading, and returns it without any spike.
func (m *Monitor) Despike(r ins.Reading) ins.Reading {
	if !m.Model.Mend {
		return r
	}
	longest := max(int(longestBurst/max(m.period, usualPeriod/10)), fewestBurst)
	return ins.Reading{
		Gyro:  m.gyroSpikes.clean(r.Gyro, leastGyroSpike, longest),
		Accel: m.accelSpikes.clean(r.Accel, leastAccelSpike, longest),
	}
}

// burstNoise returns the density that covers a burst of the accelerometer which has just ended. A blow that clips looks the same.
func (m *Monitor) burstNoise() lie.Vec3 {
	const hardestBlow = 1.0 // m/s
	if m.accelSpikes.dropped == 0 {
		return lie.Vec3{}
	}
	return lie.Splat(min(m.accelSpikes.dropped*m.period, hardestBlow) / math.Sqrt(m.period))
}

// Spikes returns how many single readings have been taken out.
func (m *Monitor) Spikes() int { return m.gyroSpikes.spikes + m.accelSpikes.spikes }

// Bursts returns how many runs of readings have been.
func (m *Monitor) Bursts() int { return m.gyroSpikes.bursts + m.accelSpikes.bursts }
