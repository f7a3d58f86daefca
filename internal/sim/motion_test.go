package sim_test

import (
	"bytes"
	"compress/gzip"
	"math"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/ct-eskf/ct_eskf/core/earth"
	"github.com/ct-eskf/ct_eskf/core/lie"
	"github.com/ct-eskf/ct_eskf/internal/check"
	"github.com/ct-eskf/ct_eskf/internal/sim"
	"github.com/ct-eskf/ct_eskf/msgs"
)

func exact(t *testing.T, name string) sim.Scenario {
	t.Helper()
	m, err := sim.ReadMotion(check.Physics(t, name))
	check.NoError(t, err)
	s := m.Rover()
	s.IMU.Grade, s.Wheels.Sigma = sim.Grade{}, 0
	return s
}

func TestARecordedIMUIntegratesToTheTruth(t *testing.T) {
	for _, name := range sim.MotionFiles() {
		t.Run(name, func(t *testing.T) {
			s := exact(t, name)
			limit := 0.04
			if s.Motion.Vehicle.Name == "quadruped" {
				limit = 0.35 // its feet strike within a sample
			}
			for _, rate := range []float64{40, 50, 100, 200} {
				s.IMU.Rate = rate
				drift := unaidedDrift(s.Drive(), 9, 19)
				t.Logf("%v Hz: %.3f m", rate, drift)
				check.Below(t, "drift", drift, limit)
			}
		})
	}
}

func TestARecordedVehicleStandsOnTheTurningEarth(t *testing.T) {
	s := exact(t, "skid1.csv.gz")
	drive := s.Drive()
	start := drive.Truth(0)
	check.NearVec(t, "start", start.Position, s.Origin.ECEF(), 1e-6)
	check.Near(t, "heading", drive.Frame.Axes.T().Mul(start.Attitude).RPY().Z, s.Heading, 1e-9)
	var rate, force lie.Vec3
	for at, m := range messages[*msgs.Imu](drive) {
		if at >= 3 && at < 8 {
			toECEF := drive.Truth(at).Attitude.Scale(1 / (5 * s.IMU.Rate))
			rate, force = rate.Add(toECEF.Apply(lie.Vec3(m.AngularVelocity))), force.Add(toECEF.Apply(lie.Vec3(m.LinearAcceleration)))
		}
	}
	creep := lie.Log(drive.Truth(8).Attitude.Mul(drive.Truth(3).Attitude.T())).Scale(1.0 / 5)
	check.NearVec(t, "rate", rate.Sub(creep), earth.Spin(), 0.05*earth.Rate)
	check.NearVec(t, "force", force, earth.Gravity(start.Position).Scale(-1), 1e-4)
}

func TestRecordedWheelsFollowTheTruthLate(t *testing.T) {
	drive := exact(t, "swerve1.csv.gz").Drive()
	misfit := func(delay float64) (sum float64) {
		for at, m := range messages[*msgs.Odometry](drive) {
			truth := drive.Truth(at - delay)
			miss := truth.Attitude.ApplyT(truth.Velocity).Sub(lie.Vec3(m.Twist.Linear))
			sum += math.Hypot(miss.X, miss.Y)
		}
		return sum
	}
	best := misfit(sim.MotionWheelDelay)
	check.Below(t, "mean misfit", best/(20*drive.Duration()), 0.01)
	check.Below(t, "misfit over that with no delay", best/misfit(0), 1)
	check.Below(t, "misfit over that of a twist later", best/misfit(sim.MotionWheelDelay+0.05), 1)
}

func TestABadMotionFileIsRefused(t *testing.T) {
	const (
		header = "t,x,y,z,qx,qy,qz,qw,vx,vy,vz,gyro_x,gyro_y,gyro_z,accel_x,accel_y,accel_z,wheel_vx,wheel_vy,wheel_turn\n"
		rest   = ",0,0,0,0,0,0,1,0,0,0,0,0,0,0,0,9.81,0,0,0\n"
	)
	for _, c := range []struct{ name, text, want string }{
		{"blimp1", header, "no vehicle"},
		{"car1", "t,x\n", "columns"},
		{"car1", header + "0" + rest, "fewer than two"},
		{"car1", header + "now" + rest, "line 2"},
		{"car1", header + "0" + rest + "0.02" + rest, "100 Hz"},
		{"car1", header + "0" + rest + "0.01" + rest, "20 Hz"},
	} {
		var data bytes.Buffer
		w := gzip.NewWriter(&data)
		_, err := w.Write([]byte(c.text))
		check.NoError(t, err)
		check.NoError(t, w.Close())
		path := filepath.Join(t.TempDir(), c.name+".csv.gz")
		check.NoError(t, os.WriteFile(path, data.Bytes(), 0o600))
		if _, err := sim.ReadMotion(path); err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("want an error with %q, got %v", c.want, err)
		}
	}
}
