package navigation

import (
	"fmt"
	"math"
	"time"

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
}

func (f *Filter) underway() *Underway {
	if !f.estimated {
		return f.recalled.Underway
	}
	e := &f.latest
	return &Underway{
		Time: e.Time, Position: e.Position, PositionSigma: horizontalSigma(e) / math.Sqrt2, Located: f.standing.Located,
		RPY: e.Body.RPY(), RPYSigma: e.Pose.Angular.Diagonal().Sqrt(), Velocity: e.Velocity, TurnRate: e.TurnRate, Resets: f.resets.count,
	}
}

// resume is called with the first IMU sample, whose stamp shows how long the node was down.
func (f *Filter) resume(t time.Duration, turnRate lie.Vec3) {
	const (
		longestGap    = 60.0 // s; a longer one is a new start
		longestBridge = 3.0  // s for which the last motion says anything of the way
		acceleration  = 1.0  // m/s², as a sigma
		swerve        = 0.06 // rad/s²; times the gap squared, the sigma of a turn that the rates at its ends do not show
		leastTilt     = 0.02 // rad, as a sigma, since the accelerometer's bias is lost
		mostYawSigma  = 0.4  // rad; with more, a search does better
	)
	u := f.recalled.Underway
	f.recalled.Underway = nil
	gap := (t - u.Time).Seconds()
	if gap <= 0 || gap > longestGap {
		return
	}
	bridged := min(gap, longestBridge)
	turn := u.TurnRate.Add(turnRate).Scale(bridged / 2)
	step := frames.Transform{Rotation: lie.Exp(turn), Translation: lie.Exp(turn.Scale(0.5)).Apply(u.Velocity).Scale(bridged)}
	pose := frames.Transform{Rotation: lie.FromRPY(u.RPY), Translation: u.Position}.Then(step)

	// The rate may have stepped at any time in the gap, which leaves an error with a third of the most as its sigma.
	turnSigma := math.Hypot(turnRate.Sub(u.TurnRate).Norm()*gap/3, swerve*gap*gap)
	tiltSigma, yawSigma := math.Hypot(max(u.RPYSigma.X, u.RPYSigma.Y, leastTilt), turnSigma), math.Hypot(u.RPYSigma.Z, turnSigma)
	positionSigma := math.Hypot(u.PositionSigma, acceleration*gap*gap/2+step.Translation.Norm()*min(yawSigma, 1))

	s := f.configuredStart()
	s.position, s.given, s.carried = pose.Translation, u.Located && gap < longestBridge, true
	s.covariance = lie.Diag(lie.Splat(positionSigma * positionSigma))
	s.attitude = nil
	if s.parking == nil && yawSigma < mostYawSigma {
		s.attitude = &nav.Attitude{RPY: pose.Rotation.RPY(), Sigma: lie.Vec3{X: tiltSigma, Y: tiltSigma, Z: yawSigma}}
	}
	f.begin(s)
	f.resets.count = u.Resets + 1
	f.resets.last = fmt.Sprintf("about %.2f m and %.1f°, as the node was down for %.1f s", positionSigma, turnSigma*180/math.Pi, gap)
	f.config.OnNews(fmt.Sprintf("the node was down for %.1f s, and goes on in the same map and odom", gap))
	f.config.OnResume(step)
}
