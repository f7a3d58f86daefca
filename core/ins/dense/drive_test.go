package dense

import (
	"math"
	"testing"

	"github.com/ct-eskf/ct_eskf/core/earth"
	"github.com/ct-eskf/ct_eskf/core/eskf"
	"github.com/ct-eskf/ct_eskf/core/ins"
	"github.com/ct-eskf/ct_eskf/core/lie"
	"github.com/ct-eskf/ct_eskf/internal/check"
	"github.com/ct-eskf/ct_eskf/internal/sim"
	"github.com/ct-eskf/ct_eskf/msgs"
)

// drive runs a fixed-size and a dense filter side by side, from a wrong attitude.
// It calls measured with each aiding message, and returns the largest gap in attitude.
func drive(s sim.Scenario, m Model, wrong lie.Vec3, measured func(*ins.Filter, *Filter, msgs.Message, lie.Vec3)) (*ins.Filter, *Filter, float64) {
	d, fixed := s.Drive(), prior()
	fixed.Attitude = d.Frame.Axes.Mul(lie.FromRPY(wrong.Add(lie.Vec3{Z: s.Heading})))
	fixed.Position, fixed.Velocity = d.Truth(0).Point(s.IMU.Lever)
	dense := m.Start(fixed.State, &fixed.P)
	step, worst := ins.Step{Duration: 1 / s.IMU.Rate}, 0.0
	for e := range d.Events() {
		imu, ok := e.Message.(*msgs.Imu)
		if !ok {
			measured(fixed, dense, e.Message, step.To.Gyro)
			continue
		}
		step.From, step.To = step.To, ins.Reading{Gyro: lie.Vec3(imu.AngularVelocity), Accel: lie.Vec3(imu.LinearAcceleration)}
		if e.Arrival > sim.Epoch {
			fixed.Propagate(step, noise)
			dense.Propagate(step)
		}
		worst = max(worst, lie.Log(fixed.Attitude.Mul(dense.X.Attitude.T())).Norm())
	}
	return fixed, dense, worst
}

func TestFixedSizeFilterAgreesWithTheFramework(t *testing.T) {
	check.Slow(t)
	s := sim.Rover(sim.Tour(120, 5)...)
	s.IMU.Rate = 50
	frame, antenna := s.Origin.Frame(), s.Antenna.Sub(s.IMU.Lever)
	for _, c := range []struct {
		gnss, wheels ins.ErrorDefinition
		iterations   int
	}{{ins.LeftInvariant, ins.RightInvariant, 1}, {ins.LeftInvariant, ins.StateTransformation, 3}, {ins.Classic, ins.Classic, 1}, {ins.Equivariant, ins.Equivariant, 1}} {
		fixed, dense, worst := drive(s, classic, lie.Vec3{X: 0.2, Y: -0.2, Z: 0.5}, func(fixed *ins.Filter, dense *Filter, message msgs.Message, gyro lie.Vec3) {
			toward, value, predict := c.gnss, lie.Vec3{}, func(x ins.State) (lie.Vec3, ins.Jacobian) { return x.PointPosition(antenna) }
			switch m := message.(type) {
			case *msgs.NavSatFix:
				value = earth.Degrees(m.Latitude, m.Longitude, m.Altitude).ECEF()
			case *msgs.TwistWithCovarianceStamped:
				value, predict = frame.Axes.Apply(lie.Vec3(m.Twist.Linear)), func(x ins.State) (lie.Vec3, ins.Jacobian) { return x.PointVelocity(antenna, gyro) }
			case *msgs.Odometry:
				toward, value = c.wheels, lie.Vec3(m.Twist.Linear)
				predict = func(x ins.State) (lie.Vec3, ins.Jacobian) { return x.BodyVelocity(s.IMU.Lever.Scale(-1), gyro) }
			default:
				return
			}
			observe := func(x ins.State) ins.Observation {
				predicted, h := predict(x)
				return ins.Observation{Residual: predicted.Sub(value), H: h, Noise: one.Scale(0.01)}
			}
			fixed.Iterate(observe, c.iterations, toward)
			dense.Iterations = c.iterations
			check.NoError(t, dense.TransformUpdate(classic.Sensor(observe), classic.Definition(toward)))
		})
		covariance := check.Gap(classic.Start(fixed.State, &fixed.P).P, dense.P)
		t.Logf("%+v: attitude %.1g rad, final state %.1g, covariance %.1g", c, worst, apart(fixed.State, dense.X), covariance)
		// One rounding step of an ECEF position is 1e-9 m.
		check.Below(t, "attitude gap", worst, 1e-8)
		check.Below(t, "final state gap", apart(fixed.State, dense.X), 1e-7)
		check.Below(t, "covariance gap", covariance, 1e-7)
	}
}

func TestTransformedEKFFollowsTheNativeFilters(t *testing.T) {
	check.Slow(t)
	for _, c := range []struct {
		name   string
		model  Model
		wheels bool
		lesser ins.ErrorDefinition // a T that lacks what the model adds
		apart  float64             // the least gap that it leaves, in degrees
	}{
		{"left under GNSS", left, false, ins.Classic, 1},
		{"right under wheels", right, true, ins.Classic, 1},
		{"equivariant under GNSS", equivariant, false, ins.RightInvariant, 1},
		{"equivariant under wheels", equivariant, true, ins.RightInvariant, 0.1},
	} {
		name, m := c.name, c.model
		s := sim.Rover(sim.Tour(100, 1.5)...)
		s.IMU, s.Antenna, s.Fix.Rate, s.Doppler.Rate, s.Wheels.Rate = sim.IMU{Rate: 200, Grade: sim.Industrial()}, lie.Vec3{}, 0, 1, 0
		wrong := lie.Vec3{X: 60, Y: 60, Z: 120}
		if c.wheels {
			s.Doppler.Rate, s.Wheels.Rate, wrong = 0, 10, lie.Vec3{X: 10, Y: 10, Z: 60}
		}
		gap := func(toward ins.ErrorDefinition) float64 {
			_, _, worst := drive(s, m, wrong.Scale(sim.Degree), func(fixed *ins.Filter, native *Filter, message msgs.Message, _ lie.Vec3) {
				o := ins.Observation{Noise: one.Scale(0.04)}
				var sensor eskf.Sensor[ins.State]
				switch measured := message.(type) {
				case *msgs.TwistWithCovarianceStamped:
					sensor = m.GNSSVelocity(s.Origin.Frame().Axes.Apply(lie.Vec3(measured.Twist.Linear)), o.Noise)
					_, o.H = fixed.PointVelocity(lie.Vec3{}, lie.Vec3{})
				case *msgs.Odometry:
					sensor = m.BodyVelocity(lie.Vec3(measured.Twist.Linear), o.Noise)
					_, o.H = fixed.BodyVelocity(lie.Vec3{}, lie.Vec3{})
				default:
					return
				}
				z := sensor(fixed.State).Residual
				o.Residual = lie.Vec3{X: z.AtVec(0), Y: z.AtVec(1), Z: z.AtVec(2)}
				fixed.Update(&o, toward)
				check.NoError(t, native.Update(sensor))
			})
			return worst * 180 / math.Pi
		}
		with, without := gap(m.Error), gap(c.lesser)
		t.Logf("%s: largest attitude gap %.2g° with T, %.2g° without", name, with, without)
		check.Below(t, name+": gap with T", with, 0.05)
		check.Above(t, name+": gap without", without, c.apart)
	}
}

func BenchmarkPropagate(b *testing.B) {
	step := ins.Step{From: readingAt(0), To: readingAt(0), Duration: 1e-9}
	b.Run("eskf", func(b *testing.B) {
		f := classic.Start(prior().State, &prior().P)
		for b.Loop() {
			f.Propagate(step)
		}
	})
	b.Run("ins", func(b *testing.B) {
		f := prior()
		for b.Loop() {
			f.Propagate(step, noise)
		}
	})
}
