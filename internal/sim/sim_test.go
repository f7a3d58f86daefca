package sim_test

import (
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

func TestTenMinutesUnaidedStayWithinAMetre(t *testing.T) {
	wind := lie.Vec3{X: 4}
	for name, script := range map[string][]sim.Leg{
		"car":      sim.Tour(600, 10),
		"aircraft": sim.Repeat(600, sim.Fly(20, 30, 0, 2).InWind(wind), sim.Fly(20, 25, 3, 0).InWind(wind), sim.Fly(20, 35, -2, -2)),
	} {
		s := sim.Rover(script...)
		s.IMU.Grade = sim.Grade{}
		drive := s.Drive()
		x := ins.State{Attitude: drive.Truth(0).Attitude}
		x.Position, x.Velocity = drive.Truth(0).Point(s.IMU.Lever)
		var last ins.Reading
		worst := 0.0
		for e := range drive.Events() {
			if m, ok := e.Message.(*msgs.Imu); ok {
				reading := ins.Reading{Gyro: lie.Vec3(m.AngularVelocity), Accel: lie.Vec3(m.LinearAcceleration)}
				if e.Arrival > sim.Epoch {
					x.Advance(ins.Step{From: last, To: reading, Duration: 1 / s.IMU.Rate})
				}
				last = reading
				want, _ := drive.Truth(sim.Seconds(e.Arrival)).Point(s.IMU.Lever)
				worst = max(worst, x.Position.Sub(want).Norm())
			}
		}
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
