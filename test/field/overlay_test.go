package field

import (
	"math"
	"slices"
	"testing"

	"github.com/ct-eskf/ct_eskf/core/earth"
	"github.com/ct-eskf/ct_eskf/core/lie"
	"github.com/ct-eskf/ct_eskf/internal/check"
	"github.com/ct-eskf/ct_eskf/internal/rig"
	"github.com/ct-eskf/ct_eskf/internal/score"
	"github.com/ct-eskf/ct_eskf/internal/sim"
	"github.com/ct-eskf/ct_eskf/msgs"
	"github.com/ct-eskf/ct_eskf/node"
)

// ground is a drive to lay faults over: 120 s, of which the first 5 s stand still.
type ground struct {
	*testing.T
	events []sim.Event
	clean  *rig.Run
}

// overBoth runs a test on a simulated drive and on a real one.
func overBoth(t *testing.T, test func(g ground)) {
	t.Parallel()
	run := func(t *testing.T, events []sim.Event) { test(ground{t, events, rig.Replay(t, slices.Values(events))}) }
	t.Run("simulated", func(t *testing.T) { run(t, slices.Collect(tour(120).Drive().Events())) })
	t.Run("real", func(t *testing.T) {
		const from = 670 // tokyo has open sky from here, and is coming to a stop
		var events []sim.Event
		for e := range sim.Inject(rig.Real(t, "tokyo"), sim.Silence().Between(0, from+20), sim.Silence().Between(from+140, 1e4), sim.ClockOffset(-from-20)) {
			e.Arrival = max(e.Arrival-(sim.At(from+20)-sim.Epoch), sim.Epoch)
			events = append(events, e)
		}
		run(t, events)
	})
}

// run lays faults over a copy of the drive.
func (g ground) run(faults []sim.Fault, params ...string) *rig.Run {
	return rig.Replay(g, sim.Inject(slices.Values(g.events), append([]sim.Fault{copied}, faults...)...), params...)
}

func copied(e *sim.Event) bool {
	m := msgs.New(e.Message.Type())
	err := msgs.Decode(msgs.Append(nil, e.Message), m)
	e.Message = m
	return err == nil
}

func with(faults ...sim.Fault) []sim.Fault { return faults }

// follows fails unless a run is near the clean one from some seconds on: in metres horizontally, and in degrees of heading.
func (g ground) follows(run *rig.Run, from, metres, degrees float64) {
	g.Helper()
	place := func(e *node.Estimate) score.Point {
		return score.Point{Position: earth.Degrees(e.Latitude, e.Longitude, 0).ECEF()}
	}
	var distance, heading score.Series
	for at := from; at < 119; at += 0.5 {
		got := run.At(sim.At(at))
		want := g.clean.At(got.Odometry.Stamp.SinceEpoch() - 5e6)
		rig.Sound(g, got)
		distance = append(distance, place(got).Distance(place(want)))
		heading = append(heading, math.Abs(math.Remainder(rig.Yaw(got)-rig.Yaw(want), 2*math.Pi))/sim.Degree)
	}
	check.Below(g, "distance from the clean run", distance.Max(), metres)
	check.Below(g, "heading from the clean run", heading.Max(), degrees)
}

func editIMU(edit func(gyro, accel lie.Vec3) (lie.Vec3, lie.Vec3)) sim.Fault {
	return sim.Edit(func(m *msgs.Imu) {
		gyro, accel := edit(lie.Vec3(m.AngularVelocity), lie.Vec3(m.LinearAcceleration))
		m.AngularVelocity, m.LinearAcceleration = msgs.Vector3(gyro), msgs.Vector3(accel)
	})
}

func scaleIMU(gyroScale, accelScale float64) sim.Fault {
	return editIMU(func(gyro, accel lie.Vec3) (lie.Vec3, lie.Vec3) { return gyro.Scale(gyroScale), accel.Scale(accelScale) })
}

// every applies a fault to one event in n.
func every(n int, fault sim.Fault) sim.Fault {
	count := 0
	return func(e *sim.Event) bool {
		count++
		return count%n != 0 || fault(e)
	}
}
