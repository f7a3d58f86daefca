package navigation

import (
	"fmt"
	"math"
	"sort"
	"time"

	"github.com/ct-eskf/ct_eskf/core/ins"
	"github.com/ct-eskf/ct_eskf/core/lie"
	"github.com/ct-eskf/ct_eskf/core/nav"
	"github.com/ct-eskf/ct_eskf/node/internal/frames"
)

// Underway is the last estimate of a run, from which the next can go on if it follows at once, as after a crash.
type Underway struct {
	Time               time.Duration
	Position           lie.Vec3 // in the map
	PositionSigma      float64  // on each level axis
	Located            bool
	RPY, RPYSigma      lie.Vec3
	Velocity, TurnRate lie.Vec3 // in the base frame
	Resets             int
	Wheels             WheelTrack
}

func (f *Filter) underway() *Underway {
	if !f.estimated {
		return f.recalled.Underway
	}
	e := &f.latest
	return &Underway{
		Time: e.Time, Position: e.Position, PositionSigma: horizontalSigma(e) / math.Sqrt2, Located: f.standing.Located,
		RPY: e.Body.RPY(), RPYSigma: e.Pose.Angular.Diagonal().Sqrt(), Velocity: e.Velocity, TurnRate: e.TurnRate, Resets: f.resets.count,
		Wheels: f.wheels.WheelTrack,
	}
}

// sample is one of the IMU that has come before the run could resume.
type sample struct {
	time    time.Duration
	reading ins.Reading
}

// step is the base's motion over some time, with its sigmas.
type step struct {
	frames.Transform
	waySigma, turnSigma float64
	measured            bool // by the wheels
}

// steadyStep is for a velocity and a turn rate in the base frame.
func steadyStep(velocity, turnRate lie.Vec3, d time.Duration) frames.Transform {
	turn := turnRate.Scale(d.Seconds())
	return frames.Transform{Rotation: lie.Exp(turn), Translation: lie.Exp(turn.Scale(0.5)).Apply(velocity).Scale(d.Seconds())}
}

func stepOver(samples []sample, velocity lie.Vec3) frames.Transform {
	sum := frames.Identity()
	for i := 1; i < len(samples); i++ {
		sum = sum.Then(steadyStep(velocity, samples[i].reading.Gyro, samples[i].time-samples[i-1].time))
	}
	return sum
}

// holdsSample keeps the IMU's samples until a measurement can start the filter, so that no turn is lost between.
// The first one's stamp shows whether this run follows on the recalled one at all.
func (f *Filter) holdsSample(t time.Duration, reading ins.Reading) bool {
	const (
		longestGap  = time.Minute // a longer one is a new start
		mostSamples = 1 << 14     // as long, at a usual rate
	)
	if gap := t - f.recalled.Underway.Time; gap <= 0 || gap > longestGap || len(f.held) == mostSamples {
		f.recalled.Underway, f.held = nil, nil
		return false
	}
	if len(f.held) == 0 || t > f.held[len(f.held)-1].time {
		f.held = append(f.held, sample{t, reading})
	}
	return true
}

// resumesBy reports whether to resume at a measurement. Wheels that know the way are worth a wait.
func (f *Filter) resumesBy(m *nav.Measurement) bool {
	const wait = 2 * time.Second
	kind := f.config.Sources[m.Source].Kind
	if len(f.held) == 0 || m.Time < f.held[0].time || kind == nav.Barometer || kind == nav.Magnetometer {
		return false
	}
	return kind == nav.Wheels || !f.recalled.Underway.Wheels.isSound() || m.Time-f.held[0].time > wait
}

// stepByWheels returns the step from the recalled estimate to a sample, if the wheels' poses span just that time.
func (f *Filter) stepByWheels(u *Underway, to sample, velocity lie.Vec3) (_ step, known bool) {
	const (
		slack     = 300 * time.Millisecond
		mostSpeed = 2 // m/s over those at the ends; a longer way is no motion
	)
	then, now := &u.Wheels, &f.wheels
	if !then.isSound() || (then.Time-u.Time).Abs() > slack || (now.Time-to.time).Abs() > slack {
		return step{}, false
	}
	seconds := (now.Time - then.Time).Seconds()
	s, known := then.stepTo(now.Pose, seconds)
	s.Transform = steadyStep(u.Velocity, u.TurnRate, then.Time-u.Time).Then(s.Transform).Then(steadyStep(velocity, to.reading.Gyro, to.time-now.Time))
	return s, known && s.Translation.Norm() < (max(u.Velocity.Norm(), velocity.Norm())+mostSpeed)*seconds
}

// stepByRates returns the step from the recalled estimate over some samples, by the motion at the ends of the gap.
func stepByRates(u *Underway, samples []sample, velocity lie.Vec3) step {
	const (
		longestBridge = 3 * time.Second // for which that says anything of the way
		acceleration  = 1.0             // m/s², as a sigma
		swerve        = 0.06            // rad/s²; times the gap squared, the sigma of a turn that the rates at its ends do not show
	)
	gap, turnRate := samples[0].time-u.Time, samples[0].reading.Gyro
	velocity = velocity.Add(u.Velocity).Scale(0.5)
	blind, unaided := gap.Seconds(), (samples[len(samples)-1].time - u.Time).Seconds()
	return step{
		Transform: steadyStep(velocity, turnRate.Add(u.TurnRate).Scale(0.5), min(gap, longestBridge)).Then(stepOver(samples, velocity)),
		waySigma:  acceleration * unaided * unaided / 2,
		// The rate may have stepped at any time in the gap, which leaves an error with a third of the most as its sigma.
		turnSigma: math.Hypot(turnRate.Sub(u.TurnRate).Norm()*blind/3, swerve*blind*blind),
	}
}

// resume begins the run where the recalled one would be by now, with a first measurement.
func (f *Filter) resume(m *nav.Measurement) {
	const leastTilt, mostTilt = 0.03, 0.25 // rad, as a sigma: the accelerometer's bias is lost, and it levels better than the second
	u, samples := f.recalled.Underway, f.held
	f.recalled.Underway, f.held = nil, nil
	at := sort.Search(len(samples), func(i int) bool { return samples[i].time > m.Time }) - 1
	velocity := u.Velocity
	if f.config.Sources[m.Source].Kind == nav.Wheels {
		velocity = m.Axes.Apply(m.Value)
	}
	gap := stepByRates(u, samples[:at+1], velocity)
	tiltSigma := min(math.Hypot(max(u.RPYSigma.X, u.RPYSigma.Y, leastTilt), gap.turnSigma), mostTilt)
	if byWheels, known := f.stepByWheels(u, samples[at], velocity); known {
		gap = byWheels
	}
	then := frames.Transform{Rotation: lie.FromRPY(u.RPY), Translation: u.Position}
	whole := gap.Then(stepOver(samples[at:], velocity))
	yawSigma := math.Hypot(u.RPYSigma.Z, gap.turnSigma)
	positionSigma := math.Hypot(u.PositionSigma, gap.waySigma+gap.Translation.Norm()*min(yawSigma, 1))

	if hasLeftParking(gap.Translation.Norm(), lie.Log(gap.Rotation).Z) && gap.measured {
		f.recalled.Parking = nil
	}
	s := f.configuredStart()
	s.position, s.covariance = then.Then(whole).Translation, lie.Diag(lie.Splat(positionSigma*positionSigma))
	s.given, s.fromEstimate, s.attitude = u.Located, true, nil
	if s.parking == nil && yawSigma < mostCarriedYawSigma {
		s.attitude = &nav.Attitude{RPY: then.Then(gap.Transform).Rotation.RPY(), Sigma: lie.Vec3{X: tiltSigma, Y: tiltSigma, Z: yawSigma}}
	}
	f.begin(s)
	f.navigator.Add(*m)
	for _, held := range samples[at:] {
		f.navigator.AddIMU(held.time, held.reading)
	}

	f.wheels.Way, f.wheels.Turn, f.wheels.FastestTurn = u.Wheels.Way, u.Wheels.Turn, u.Wheels.FastestTurn
	down := (samples[len(samples)-1].time - u.Time).Seconds()
	f.resets.count = u.Resets + 1
	f.resets.last = fmt.Sprintf("about %.2f m and %.1f°, because the node was down for %.1f s", gap.waySigma, gap.turnSigma*180/math.Pi, down)
	f.config.OnMessage(fmt.Sprintf("the node was down for %.1f s, and resumes in the same map and odom frames", down))
	f.config.OnResume(whole)
}
