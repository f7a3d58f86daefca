package study

import (
	"math"

	"github.com/ct-eskf/ct_eskf/core/earth"
	"github.com/ct-eskf/ct_eskf/core/ins"
	"github.com/ct-eskf/ct_eskf/core/lie"
	"github.com/ct-eskf/ct_eskf/internal/sim"
	"github.com/ct-eskf/ct_eskf/msgs"
)

const microG = 9.80665e-6

// LandVehicle is the paper's small robot, with its sensors all at one point.
func LandVehicle(seconds, imuRate float64) sim.Scenario {
	const speed = 1.5
	// Laps of a playing field.
	s := sim.Rover(sim.Repeat(seconds, sim.Straight(25, speed), sim.Turn(15, speed, math.Pi), sim.Straight(15, 1.2*speed),
		sim.Turn(5, 0.8*speed, -1), sim.Turn(5, speed, 1), sim.Turn(15, speed, math.Pi))...)
	s.IMU = sim.IMU{Rate: imuRate, Grade: sim.Grade{
		GyroNoise: 0.15 * sim.Degree / 60, GyroBias: 2 * sim.Degree / 3600, AccelNoise: 20 * microG, AccelBias: 3.6 * microG,
	}}
	s.Antenna, s.Fix.Rate = lie.Vec3{}, 0
	s.Doppler = sim.Doppler{Timing: sim.Timing{Rate: 1}, Sigma: 0.2}
	s.Wheels = sim.Wheels{Timing: sim.Timing{Rate: 10}, Sigma: 0.1, ThreeAxis: true}
	return s
}

// aircraft has the paper's navigation-grade IMU. The paper gives no biases for it; these are of its class.
func aircraft(seconds, imuRate float64) sim.Scenario {
	s := sim.Rover(sim.Repeat(seconds, sim.Fly(20, 60, 0, 4), sim.Fly(35, 70, math.Pi, 0), sim.Fly(20, 80, 0, 0), sim.Fly(25, 70, -2, -3))...)
	s.IMU = sim.IMU{Rate: imuRate, Grade: sim.Grade{
		GyroNoise: 0.001 * sim.Degree / 60, GyroBias: 0.01 * sim.Degree / 3600, AccelNoise: 5 * microG, AccelBias: 50 * microG,
	}}
	s.Antenna, s.Fix.Rate, s.Wheels.Rate = lie.Vec3{}, 0, 0
	s.Doppler = sim.Doppler{Timing: sim.Timing{Rate: 2}, Sigma: 0.1}
	return s
}

// epoch is an IMU step, and what is measured at its end.
type epoch struct {
	ins.Step
	velocity, wheels *lie.Vec3 // in ECEF and in the body
	truth            *lie.Mat3 // once a second
}

// drive is a simulated drive, ready for any filter.
type drive struct {
	sim.Scenario
	epochs []epoch
	start  ins.Filter
	noise  ins.Noise
}

// newDrive starts the filters off by an error in roll, pitch and yaw, in degrees, with sigmas to match.
func newDrive(s sim.Scenario, wrong lie.Vec3) *drive {
	simulated := s.Drive()
	d := &drive{Scenario: s, noise: ins.Noise{Gyro: lie.Splat(s.IMU.GyroNoise), Accel: lie.Splat(s.IMU.AccelNoise)}}
	now := epoch{Step: ins.Step{Duration: 1 / s.IMU.Rate}}
	for e := range simulated.Events() {
		switch m := e.Message.(type) {
		case *msgs.Imu:
			now.From, now.To, now.truth = now.To, ins.Reading{Gyro: lie.Vec3(m.AngularVelocity), Accel: lie.Vec3(m.LinearAcceleration)}, nil
			if m.Stamp.Nanosec == 0 {
				now.truth = new(simulated.Truth(sim.Seconds(e.Arrival)).Attitude)
			}
			d.epochs = append(d.epochs, now)
		case *msgs.TwistWithCovarianceStamped:
			here := earth.FromECEF(simulated.Truth(sim.Seconds(e.Arrival)).Position).Frame()
			d.epochs[len(d.epochs)-1].velocity = new(here.Axes.Apply(lie.Vec3(m.Twist.Linear)))
		case *msgs.Odometry:
			d.epochs[len(d.epochs)-1].wheels = new(lie.Vec3(m.Twist.Linear))
		}
	}
	d.prepareStart(simulated, wrong.Scale(sim.Degree))
	d.epochs = d.epochs[1:]
	return d
}

func (d *drive) prepareStart(simulated *sim.Drive, wrong lie.Vec3) {
	f, first, axes := &d.start, d.epochs[0], simulated.Frame.Axes
	f.Attitude = axes.Mul(lie.FromRPY(axes.T().Mul(*first.truth).RPY().Add(wrong)))
	f.Position = simulated.Frame.Origin
	sigma := startingSigma(wrong)
	f.P.SetBlock(ins.Attitude, axes.Sandwich(lie.Diag(sigma.Times(sigma))))
	f.P.SetBlock(ins.Position, isotropic(1))
	f.P.SetBlock(ins.GyroBias, isotropic(d.IMU.GyroBias))
	f.P.SetBlock(ins.AccelBias, isotropic(d.IMU.AccelBias))
	if first.velocity != nil {
		f.Velocity = *first.velocity
		f.P.SetBlock(ins.Velocity, isotropic(d.Doppler.Sigma))
		return
	}
	// A velocity from the wheels shares the attitude's error, which an update with no residual records.
	f.Velocity = f.Attitude.Apply(*first.wheels)
	f.P.SetBlock(ins.Velocity, isotropic(100))
	o := ins.Observation{Noise: isotropic(d.Wheels.Sigma)}
	_, o.H = f.BodyVelocity(lie.Vec3{}, lie.Vec3{})
	f.Update(&o, ins.Classic)
}

// startingSigma is the size of the error itself, as in the paper, but never zero.
func startingSigma(wrong lie.Vec3) lie.Vec3 {
	return lie.Vec3{X: math.Abs(wrong.X), Y: math.Abs(wrong.Y), Z: max(math.Abs(wrong.Z), 5*sim.Degree)}
}

func isotropic(sigma float64) lie.Mat3 { return lie.Diag(lie.Splat(sigma * sigma)) }
