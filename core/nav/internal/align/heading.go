package align

import (
	"math"
	"slices"

	"github.com/ct-eskf/ct_eskf/core/earth"
	"github.com/ct-eskf/ct_eskf/core/ins"
	"github.com/ct-eskf/ct_eskf/core/lie"
	"github.com/ct-eskf/ct_eskf/core/nav/internal/bank"
	"github.com/ct-eskf/ct_eskf/core/nav/internal/states"
)

const headings = bank.MostHypotheses

// Yaw sigmas, in rad.
const (
	hypothesisSigma = math.Pi / headings // half the way to its neighbour
	alignedSigma    = 0.12               // over the whole bank, from which one filter's linearisation holds
	// compassSigma is the same with a magnetometer, which goes on holding the heading.
	compassSigma = 0.2
	lostHeading  = 0.5 // beyond which one filter cannot be trusted to recover
	strayHeading = 0.8 // beyond which a hypothesis has left its share of the circle
)

const (
	ruledOut = -12 // the evidence at which a hypothesis is dropped: odds of 1 in 160,000
	// evidenceLife is the seconds over which evidence fades while nothing shows the heading, and only noise adds to it.
	evidenceLife = 10.0
	// forwardOdds is the evidence that a vehicle on wheels drives forward, where nothing tells that from reversing.
	forwardOdds = 4
)

// Situation is what the vehicle's part knows that bears on the heading.
type Situation struct {
	Stopped bool
	Rolls   bool // it is held to the NHC, so its course shows its heading but for a half turn
	Blind   bool // it stands while the IMU is silent, so a search could only lose the best guess
}

// SeekHeading keeps a bank of headings going until the data leaves one. It reports a heading that was known, and is lost.
func (a *Aligner) SeekHeading(b *bank.Bank, s Situation) (lost bool) {
	a.excitation.feel(b)
	a.excitation.watch(b)
	shown := a.excitation.showsHeading(b)
	onCourse := s.Rolls && b.MotionNow().Moves()
	b.YawHidden = a.Referenced && (s.Blind || !shown && !onCourse)
	switch {
	case !a.Referenced || s.Blind:
	case a.Aligned:
		a.settle(b)
		return b.YawVariance() > lostHeading*lostHeading
	case !b.Searching() && !a.narrowed:
		if !s.Stopped {
			a.split(b, true)
		}
	case s.Stopped && !a.narrowed && !shown:
		b.KeepBest() // standing shows nothing, so one filter will do until it ends
	case b.YawVariance() > strayHeading*strayHeading:
		a.SearchAgain(b)
	default:
		a.narrow(b, shown, s.Rolls)
	}
	return false
}

// settle forgets what the filter has learned while its heading was too far out to be linearised: a path that is turned
// falls short along the track, as a late one does. It does so each time that the yaw sigma has fallen to a share of what it was.
func (a *Aligner) settle(b *bank.Bank) {
	const (
		share   = 0.4
		settled = 0.02 // rad
	)
	sigma := b.MotionNow().Noise.Yaw
	if a.unsettled > settled && sigma < share*a.unsettled {
		a.unsettled = sigma
		b.Reopen()
	}
}

// narrow ranks the hypotheses, and ends the search if the data has left one heading.
func (a *Aligner) narrow(b *bank.Bank, shown, rolls bool) {
	a.narrowed = a.narrowed || shown
	a.rank(b, rolls)
	if !shown {
		for i := range b.Hypotheses {
			b.Hypotheses[i].Evidence *= math.Exp(-b.Now.Tick / evidenceLife)
		}
		return
	}
	b.Hypotheses = slices.DeleteFunc(b.Hypotheses, func(h bank.Hypothesis) bool { return h.Evidence <= ruledOut })
	if sigma := headingSigma(b); sigma < alignedSigma || sigma < compassSigma && b.Now.Time < a.excitation.magnetic {
		b.KeepBest()
		a.Aligned = true
		a.unsettled = headingSigma(b)
	}
}

// split turns the best filter into a bank with headings all round. Its velocity turns with it
// if that was sensed in the body, and stays if GNSS gave it. The antenna stays where it is.
func (a *Aligner) split(b *bank.Bank, velocityTurns bool) {
	b.Unmark()
	b.Frame.Initialised = false
	seed := *b.Best()
	b.Hypotheses = slices.Grow(b.Hypotheses[:1], headings-1)[:headings]
	a.narrowed = false
	up := earth.Up(seed.Position)
	for i := range b.Hypotheses {
		b.Hypotheses[i] = bank.Hypothesis{Filter: seed}
		f := &b.Hypotheses[i].Filter
		arm := a.turn(b, f, lie.Exp(up.Scale(2*math.Pi*float64(i)/headings)))
		turning := f.Velocity
		if !velocityTurns {
			f.Velocity = seed.Velocity
			turning = lie.Vec3{}
		}
		states.SetYawSigma(f, hypothesisSigma, turning, arm.Scale(-1))
	}
}

// turn rotates a filter about its antenna, and returns the arm to that.
func (a *Aligner) turn(b *bank.Bank, f *ins.Filter, rotation lie.Mat3) (arm lie.Vec3) {
	lever := b.Layout.Mount().Point(&f.State, a.Antenna).Lever
	antenna := f.Position.Add(f.Attitude.Apply(lever))
	f.Rotate(rotation)
	arm = f.Attitude.Apply(lever)
	f.Position = antenna.Sub(arm)
	return arm
}

// SearchAgain starts a new bank from the best filter's state, without that filter's confidence.
func (a *Aligner) SearchAgain(b *bank.Bank) {
	// What a wrong heading may have put into the other states.
	const (
		tiltSigma     = 0.02 // rad
		velocitySigma = 0.2  // m/s
	)
	states.Loosen(b.Best(), ins.Attitude, tiltSigma)
	states.Loosen(b.Best(), ins.Velocity, velocitySigma)
	a.Aligned = false
	a.split(b, false)
}

// rank puts the best hypothesis first, and counts the others' evidence from it.
func (a *Aligner) rank(b *bank.Bank, rolls bool) {
	const margin = 1 // of evidence; keeps the output from flickering between equals
	merit := func(h *bank.Hypothesis) float64 {
		sum := h.Evidence + a.guess.weight(h, b.Now.Time)
		if rolls && h.Attitude.ApplyT(h.Velocity).X > 0 {
			sum += forwardOdds
		}
		return sum
	}
	all, best := b.Hypotheses, 0
	for i := range all {
		if merit(&all[i]) > merit(&all[best]) {
			best = i
		}
	}
	if merit(&all[best]) > merit(&all[0])+margin {
		all[0], all[best] = all[best], all[0]
	}
	first := all[0].Evidence
	for i := range all {
		all[i].Evidence -= first
	}
}

// headingSigma returns the sigma of the vehicle's yaw about the best hypothesis's, over the whole bank.
func headingSigma(b *bank.Bank) float64 {
	mount, best := b.Layout.Mount(), b.Attitude()
	var sum, total float64
	for i := range b.Hypotheses {
		h := &b.Hypotheses[i]
		weight := math.Exp(h.Evidence)
		apart := states.Angle(mount.Attitude(&h.State), best)
		sum += weight * (mount.YawVariance(&h.Filter) + apart*apart)
		total += weight
	}
	return math.Sqrt(sum / total)
}

// Compare weighs the heading of an attitude, whose yaw has a variance, against the data so far. It returns the
// mean square of its distance from the heading that the data shows. The bank's variances are taken times a margin.
func (a *Aligner) Compare(b *bank.Bank, attitude lie.Mat3, variance, margin float64) (meanSquare float64, ruledOut bool) {
	const (
		sigmas      = 3.3  // one in a thousand
		leastChance = 0.01 // of the hypotheses that are so near
	)
	if !a.Aligned && !a.narrowed {
		return states.AnyYaw * states.AnyYaw, false
	}
	mount, up := b.Layout.Mount(), earth.Up(b.Best().Position)
	var near, total float64
	for i := range b.Hypotheses {
		h := &b.Hypotheses[i]
		weight := math.Exp(h.Evidence)
		apart := lie.Log(mount.Attitude(&h.State).Mul(attitude.T())).Dot(up)
		own := margin * mount.YawVariance(&h.Filter)
		total += weight
		meanSquare += weight * (apart*apart + own)
		if apart*apart < sigmas*sigmas*(variance+own) {
			near += weight
		}
	}
	return meanSquare / total, near < leastChance*total
}

// HeadingVariance returns the variance of the headings that the data has left, times a margin, or zero unless odometry is narrowing a search.
// What an acceleration shows meanwhile rests too much on the tilt.
func (a *Aligner) HeadingVariance(b *bank.Bank, margin float64) float64 {
	if a.Aligned || !a.narrowed || a.excitation.odometry == 0 {
		return 0
	}
	sigma := headingSigma(b)
	return max(margin*sigma*sigma, hypothesisSigma*hypothesisSigma)
}
