package sim_test

import (
	"iter"
	"math"
	"reflect"
	"slices"
	"testing"

	"gonum.org/v1/gonum/stat"

	"github.com/ct-eskf/ct_eskf/core/earth"
	"github.com/ct-eskf/ct_eskf/core/ins"
	"github.com/ct-eskf/ct_eskf/core/lie"
	"github.com/ct-eskf/ct_eskf/internal/check"
	"github.com/ct-eskf/ct_eskf/internal/sim"
	"github.com/ct-eskf/ct_eskf/msgs"
)

// unaidedDrift integrates the IMU from the truth over a span of seconds, and returns the furthest that it strays.
func unaidedDrift(drive *sim.Drive, from, to float64) (worst float64) {
	x := ins.State{Attitude: drive.Truth(from).Attitude}
	x.Position, x.Velocity = drive.Truth(from).Point(drive.IMU.Lever)
	var last ins.Reading
	for t, m := range messages[*msgs.Imu](drive) {
		if t > to {
			break
		}
		reading := ins.Reading{Gyro: lie.Vec3(m.AngularVelocity), Accel: lie.Vec3(m.LinearAcceleration)}
		if t > from {
			x.Advance(ins.Step{From: last, To: reading, Duration: 1 / drive.IMU.Rate})
			want, _ := drive.Truth(t).Point(drive.IMU.Lever)
			worst = max(worst, x.Position.Sub(want).Norm())
		}
		last = reading
	}
	return worst
}

// messages returns those of one type, each with the seconds of its stamp.
func messages[M msgs.Stamped](drive *sim.Drive) iter.Seq2[float64, M] {
	return func(yield func(float64, M) bool) {
		for e := range drive.Events() {
			if m, ok := e.Message.(M); ok && !yield(sim.Seconds(m.Head().Stamp.SinceEpoch()), m) {
				return
			}
		}
	}
}

func TestTenMinutesUnaidedStayWithinAMetre(t *testing.T) {
	wind := lie.Vec3{X: 4}
	for name, script := range map[string][]sim.Leg{
		"car":      sim.Tour(600, 10),
		"aircraft": sim.Repeat(600, sim.Fly(20, 30, 0, 2).InWind(wind), sim.Fly(20, 25, 3, 0).InWind(wind), sim.Fly(20, 35, -2, -2)),
	} {
		s := sim.Rover(script...)
		s.IMU.Grade = sim.Grade{}
		worst := unaidedDrift(s.Drive(), 0, 600)
		t.Logf("%s: %.3f m", name, worst)
		check.Below(t, name+" drift", worst, 1)
	}
}

func TestSteadyTurnHasItsClosedForm(t *testing.T) {
	s := sim.Rover(sim.Turn(10, 5, math.Pi))
	s.Origin, s.Heading, s.IMU = earth.Degrees(90, 0, 0), 0, sim.IMU{Rate: 10}
	drive := s.Drive()
	check.NearVec(t, "end", drive.Frame.FromECEF(drive.Truth(10).Position), lie.Vec3{Y: 100 / math.Pi}, 1e-7)
	imu := slices.Collect(drive.Events())[1].Message.(*msgs.Imu)
	check.NearVec(t, "gyro", lie.Vec3(imu.AngularVelocity), lie.Vec3{Z: math.Pi/10 + earth.Rate}, 1e-12)
	check.NearVec(t, "accel", lie.Vec3(imu.LinearAcceleration), lie.Vec3{Y: 5 * (math.Pi/10 + 2*earth.Rate), Z: 9.8321849378}, 1e-7)
}

func TestNoiseHasItsDensity(t *testing.T) {
	s := sim.Rover(sim.Stand(60))
	var readings []float64
	for e := range s.Drive().Events() {
		if m, ok := e.Message.(*msgs.Imu); ok {
			readings = append(readings, m.LinearAcceleration.X)
		}
	}
	check.Near(t, "density", stat.StdDev(readings, nil)/math.Sqrt(s.IMU.Rate), s.IMU.AccelNoise, 0.05*s.IMU.AccelNoise)
}

func TestSeedFixesTheDrive(t *testing.T) {
	s := sim.Rover(sim.Straight(1, 1))
	first := slices.Collect(s.Drive().Events())
	if !reflect.DeepEqual(first, slices.Collect(s.Drive().Events())) {
		t.Error("one seed gave two drives")
	}
	s.Seed++
	if reflect.DeepEqual(first, slices.Collect(s.Drive().Events())) {
		t.Error("two seeds gave one drive")
	}
}

func TestDelaysAndFaultsKeepArrivalOrder(t *testing.T) {
	s := sim.Rover(sim.Straight(10, 1))
	s.Fix.Delay, s.Fix.Latency = -0.2, 0.1
	s.Faults = []sim.Fault{sim.Outage(2, 4), sim.Late(0.5).On(sim.FixTopic)}
	fixes, last := 0, sim.Epoch
	for e := range s.Drive().Events() {
		if e.Arrival < last {
			t.Fatalf("%s arrives out of order", e.Topic)
		}
		last = e.Arrival
		if m, ok := e.Message.(*msgs.NavSatFix); ok {
			fixes++
			check.Near(t, "arrival after stamp", (e.Arrival - m.Stamp.SinceEpoch()).Seconds(), 0.8, 1e-6)
		}
	}
	check.Near(t, "fixes", float64(fixes), 41, 0)
}

func TestRestingWheelsReportTheirResidue(t *testing.T) {
	s := sim.Rover(sim.Stand(1), sim.Straight(4, 1))
	s.Wheels.Residue, s.Wheels.YawRateSigma = 5e-14, 0.005
	for at, m := range messages[*msgs.Odometry](s.Drive()) {
		if at < 1 {
			check.Near(t, "speed at rest", m.Twist.Linear.X, 5e-14, 0)
			check.Near(t, "yaw rate at rest", m.Twist.Angular.Z, 5e-14, 0)
		} else if at > 3 {
			check.Near(t, "speed", m.Twist.Linear.X, 1, 0.15)
		}
	}
}
