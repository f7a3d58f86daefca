package field

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/diff/fd"
	"gonum.org/v1/gonum/mat"

	"github.com/ct-eskf/ct_eskf/core/earth"
	"github.com/ct-eskf/ct_eskf/core/ins"
	"github.com/ct-eskf/ct_eskf/core/lie"
	"github.com/ct-eskf/ct_eskf/internal/check"
	"github.com/ct-eskf/ct_eskf/internal/replay"
	"github.com/ct-eskf/ct_eskf/internal/rig"
	"github.com/ct-eskf/ct_eskf/internal/score"
	"github.com/ct-eskf/ct_eskf/internal/sim"
	"github.com/ct-eskf/ct_eskf/msgs"
	"github.com/ct-eskf/ct_eskf/node"
)

func TestSmootherIsHonestAndBetterThanTheFilter(t *testing.T) {
	check.Slow(t)
	t.Parallel()
	for name, wheelRate := range map[string]float64{"with wheels": 20, "without": 0} {
		var position, attitude, gain score.Series
		for seed := range 8 {
			s := metreLevel(tour(150, sim.Outage(80, 110)), 0.5, 1)
			s.Seed, s.Heading, s.IMU.Rate, s.Wheels.Rate = uint64(seed), float64(seed), 50, wheelRate
			filtered, smoothed := rig.Simulate(t, s), rig.Smoothed(t, s)
			check.Near(t, "estimates", float64(len(smoothed.Estimates)), float64(len(filtered.Estimates)), 2)
			errs := smoothed.After(20)
			position, attitude = append(position, errs.Of(score.Error.PositionNEES).Mean()), append(attitude, errs.Of(score.Error.AttitudeNEES).Mean())
			gain = append(gain, errs.Of(score.Error.Horizontal).RMS()/filtered.After(20).Of(score.Error.Horizontal).RMS())
			neverClaimsWrongly(t, name, smoothed.Errors)
			smoothed.Warned(t)
		}
		t.Logf("%s: NEES of position %.2f, of attitude %.2f; error over the filter's %.2f", name, position.Mean(), attitude.Mean(), gain.Mean())
		check.Near(t, name+": log of position NEES over 3", math.Log(position.Mean()/3), 0, math.Log(1.5))
		check.Near(t, name+": log of attitude NEES over 3", math.Log(attitude.Mean()/3), 0, math.Log(1.5))
		check.Below(t, name+": error over the filter's", gain.Mean(), 0.7)
	}
}

func TestSmootherGivesTheFirstSecondsTheirHeading(t *testing.T) {
	check.Slow(t)
	t.Parallel()
	run := rig.Smoothed(t, tour(80))
	check.Below(t, "heading error", run.Errors.Of(score.Error.Heading).Max(), 1)
	check.Below(t, "heading sigma", run.Errors.Of(score.Error.HeadingSigma).Max(), 3)
	check.Below(t, "position error", run.Errors.Of(score.Error.Horizontal).Max(), 0.3)

	run = rig.Smoothed(t, tour(100, sim.Outage(0, 25)))
	check.Below(t, "position error before the first fix", run.Errors.Of(score.Error.Horizontal).Max(), 3)
}

func TestSmootherKeepsAGapOfTheIMUFromThePosesBeforeIt(t *testing.T) {
	check.Slow(t)
	t.Parallel()
	for _, end := range []float64{40.9, 42, 50} {
		before := rig.Smoothed(t, tour(70, sim.Silence().On(sim.IMUTopic).Between(40.2, end))).Errors.Between(35, 40.2)
		check.Below(t, "position error", before.Of(score.Error.Horizontal).Max(), 0.1)
		check.Below(t, "heading error", before.Of(score.Error.Heading).Max(), 1)
	}
}

// TestSmoothedDriftOverStarts prints the figures of docs/accuracy.md.
func TestSmoothedDriftOverStarts(t *testing.T) {
	if !*long {
		t.Skip("needs -long")
	}
	for name, limit := range map[string]float64{"tokyo": 0.15, "hills": 0.7} {
		t.Log(name)
		check.Below(t, name+": median drift", overStarts(t, name, true)[0], limit)
	}
}

func filteredAndSmoothed(t *testing.T, name string) (filtered, smoothed replay.Outages) {
	t.Helper()
	job := realJob(t, name)
	filtered = outages(t, name, job)
	job.Smooth = true
	smoothed = outages(t, name, job)
	t.Log("\n" + smoothed.String())
	return filtered, smoothed
}

func TestSmootherCutsOutagesOnHillsToAThird(t *testing.T) {
	t.Parallel()
	filtered, smoothed := filteredAndSmoothed(t, "hills")
	check.Below(t, "median drift over the filter's", smoothed.All.Drifts().Median()/filtered.All.Drifts().Median(), 1.0/3)
}

func TestSmootherImprovesOutagesInTokyo(t *testing.T) {
	t.Parallel()
	filtered, smoothed := filteredAndSmoothed(t, "tokyo")
	check.Below(t, "median drift over the filter's", smoothed.All.Drifts().Median()/filtered.All.Drifts().Median(), 0.6)
	check.Below(t, "RMS drift", smoothed.All.Drifts().RMS(), filtered.All.Drifts().RMS())
}

// The batch solution finds the starting state and each step's noise by Gauss-Newton, with numerical derivatives.
func TestSmootherAgreesWithBatchLeastSquares(t *testing.T) {
	t.Parallel()
	const dt, gyroNoise, accelNoise, attitudeSigma, fixSigma = 0.1, 2e-3, 0.02, 0.03, 0.05
	s := sim.Rover(sim.Turn(2, 3, 1), sim.Turn(2, 5, -1))
	s.IMU, s.Antenna = sim.IMU{Rate: 1 / dt, Grade: sim.Grade{GyroNoise: gyroNoise, AccelNoise: accelNoise}}, lie.Vec3{}
	s.Heading, s.Doppler.Rate, s.Wheels.Rate, s.Fix.Horizontal, s.Fix.Vertical = 0, 0, 0, fixSigma, fixSigma
	params := []string{
		"plain:=true", "initial.rpy:=[0.02, -0.02, 0.04]", "initial.rpy_sigma:=[0.03, 0.03, 0.03]", "imu.gyro_noise:=2e-3", "imu.accel_noise:=0.02",
		"imu.gyro_bias_sigma:=1e-9", "imu.accel_bias_sigma:=1e-9", "imu.gyro_bias_walk:=1e-9", "imu.accel_bias_walk:=1e-9",
	}
	var readings []ins.Reading
	fixes := map[int]lie.Vec3{}
	for e := range s.Drive().Events() {
		switch m := e.Message.(type) {
		case *msgs.Imu:
			readings = append(readings, ins.Reading{Gyro: lie.Vec3(m.AngularVelocity), Accel: lie.Vec3(m.LinearAcceleration)})
		case *msgs.NavSatFix:
			fixes[len(readings)-1] = earth.Degrees(m.Latitude, m.Longitude, m.Altitude).ECEF()
		}
	}
	frame, unknowns := earth.FromECEF(fixes[0]).Frame(), 9+6*(len(readings)-1)
	states := make([]ins.State, len(readings))
	// Each unknown is in its own sigmas, so the priors' residuals are the unknowns themselves.
	residuals := func(out, u []float64) {
		part := func(at int, sigma float64) lie.Vec3 { return lie.Vec3{X: u[at], Y: u[at+1], Z: u[at+2]}.Scale(sigma) }
		out = append(out[:0], u...)
		x := ins.State{
			Attitude: lie.Exp(part(0, attitudeSigma)).Mul(frame.Axes).Mul(lie.FromRPY(lie.Vec3{X: 0.02, Y: -0.02, Z: 0.04})),
			Velocity: part(3, 50), Position: frame.Origin.Add(part(6, fixSigma)),
		}
		for k := range readings {
			if k > 0 {
				x.Advance(ins.Step{From: readings[k-1], To: readings[k], Duration: dt})
				x.Attitude, x.Velocity = lie.Exp(part(3+6*k, gyroNoise*math.Sqrt(dt))).Mul(x.Attitude), x.Velocity.Add(part(6+6*k, accelNoise*math.Sqrt(dt)))
				if fix, has := fixes[k]; has {
					out = append(out, new(x.Position.Sub(fix).Scale(1 / fixSigma).Array())[:]...)
				}
			}
			states[k] = x
		}
	}
	u, r := mat.NewVecDense(unknowns, nil), make([]float64, unknowns+3*(len(fixes)-1))
	for range 5 {
		jacobian, step := mat.NewDense(len(r), unknowns, nil), new(mat.VecDense)
		fd.Jacobian(jacobian, residuals, u.RawVector().Data, &fd.JacobianSettings{Formula: fd.Central, Step: 0.01})
		residuals(r, u.RawVector().Data)
		check.NoError(t, step.SolveVec(jacobian, mat.NewVecDense(len(r), r)))
		u.SubVec(u, step)
	}
	residuals(r, u.RawVector().Data)

	gaps := func(run *rig.Run) (position, attitude score.Series) {
		for k, x := range states {
			pose := run.At(sim.At(float64(k) * dt)).Odometry.Pose
			position = append(position, lie.Vec3(pose.Position).Sub(frame.FromECEF(x.Position)).Norm())
			attitude = append(attitude, lie.Log(frame.Axes.Mul(lie.Quat(pose.Orientation).Mat()).Mul(x.Attitude.T())).Norm()/sim.Degree)
		}
		return position, attitude
	}
	position, attitude := gaps(rig.Smoothed(t, s, params...))
	t.Logf("largest gap to the batch solution: %.1f mm, %.3f°", 1e3*position.Max(), attitude.Max())
	check.Below(t, "position gap", position.Max(), 0.005)
	check.Below(t, "attitude gap", attitude.Max(), 0.1)
	_, attitude = gaps(rig.Simulate(t, s, params...))
	check.Above(t, "the filter's attitude gap", attitude.Max(), 1)
}

func TestSmootherCarriesTheMountingBackToBeforeTheWheelsWereFound(t *testing.T) {
	t.Parallel()
	s := physical(t, "car2.csv.gz")
	s.Wheels.Rate = 0
	s.IMU.Misalignment = lie.Vec3{Y: 0.08}
	run := rig.Smoothed(t, s)
	endsAs(t, run, "wheeled")
	below(t, "worst tilt error", run.Errors.Of(score.Error.Tilt).Max(), 1)
}

func TestSmoothedTracksHaveNoSteps(t *testing.T) {
	t.Parallel()
	names := []string{"boston", "canberra", "dresden", "field", "hover", "husky", "rover"}
	if *long {
		names = append(names, "campus", "canyon", "cart", "hills", "plane", "quad", "racer", "slam", "suburb", "tokyo", "weave")
	}
	for _, name := range names {
		var last *msgs.Odometry
		var worst float64
		velocity := func(o *msgs.Odometry) lie.Vec3 {
			return lie.Quat(o.Pose.Orientation).Mat().Apply(lie.Vec3(o.Twist.Linear))
		}
		job := load(t, name).Job()
		job.Smooth = true
		job.OnEstimate = append(job.OnEstimate, func(e *node.Estimate) error {
			if now := &e.Odometry; last != nil {
				travel := velocity(now).Add(velocity(last)).Scale((now.Stamp.SinceEpoch() - last.Stamp.SinceEpoch()).Seconds() / 2)
				worst = max(worst, lie.Vec3(now.Pose.Position).Sub(lie.Vec3(last.Pose.Position)).Sub(travel).Norm())
			}
			last = new(e.Odometry)
			return nil
		})
		statusOf(t, job)
		below(t, name+": largest step that the velocity does not explain", worst, 0.1)
	}
}

func TestSmootherTakesNoShakingForSteps(t *testing.T) {
	t.Parallel()
	s := tour(50)
	s.Shake, s.Wheels.Rate = sim.Shake{Frequency: 3.5, Accel: 5}, 0
	below(t, "RMS error", rig.Smoothed(t, s).After(15).Of(score.Error.Horizontal).RMS(), 0.02)
}
