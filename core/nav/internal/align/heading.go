package align

import (
	"math"
	"slices"
	"time"

	"github.com/ct-eskf/ct_eskf/core/earth"
	"github.com/ct-eskf/ct_eskf/core/ins"
	"github.com/ct-eskf/ct_eskf/core/lie"
	"github.com/ct-eskf/ct_eskf/core/nav/internal/aiding"
	"github.com/ct-eskf/ct_eskf/core/nav/internal/bank"
	"github.com/ct-eskf/ct_eskf/core/nav/internal/states"
)

const headings = bank.MostHypotheses

// Yaw sigmas, in rad.
const (
	hypothesisSigma = math.Pi / headings // half the way to its neighbour
	alignedSigma    = 0.12               // over the whole bank, from which one filter's linearisation holds
	lostHeading     = 0.5                // beyond which one filter cannot be trusted to recover
)

const (
	ruledOut   = -12              // the evidence at which a hypothesis is dropped: odds of 1 in 160,000
	searchLife = 10 * time.Second // after which noise alone would begin to pick a winner
	// odometryLife is how long odometry vouches for the direction of travel: the latest that it can come.
	odometryLife = 2 * time.Second
)

// search is the state of a search for the heading.
type search struct {
	lastOdometry time.Duration // that was used

	since    time.Duration
	velocity lie.Vec3 // at the start, or when it was first known
	variance float64  // of that
	excited  bool     // the data since has been of a kind that shows the heading
}

// NoteUsed takes note of a source whose measurement was fused.
func (a *Aligner) NoteUsed(source *aiding.Source, now time.Duration) {
	if source.InBody {
		a.search.lastOdometry = now
	}
	if source.Measures == aiding.Yaw {
		a.search.excited = true
	}
}

// SeekHeading keeps a bank of headings going until the data leaves one.
func (a *Aligner) SeekHeading(b *bank.Bank, stopped bool) {
	switch {
	case !a.Referenced:
	case a.Aligned:
		if b.YawVariance() > lostHeading*lostHeading {
			a.searchAgain(b)
		}
	case !b.Searching() && !a.search.excited:
		if !stopped {
			a.split(b, true)
		}
	default:
		rank(b, a.search.excited)
		a.search.noteExcitation(b)
		a.decide(b, stopped)
	}
}

func (a *Aligner) decide(b *bank.Bank, stopped bool) {
	switch {
	case a.search.excited:
		if headingSpread(b) < alignedSigma {
			b.KeepBest()
			a.Aligned = true
		}
	case stopped:
		b.KeepBest() // standing shows nothing, so one filter will do until it ends
	case b.Now.Time-a.search.since > searchLife:
		a.searchAgain(b)
	}
}

// split turns the best filter into a bank with headings all round. Its velocity turns with it
// if that was sensed in the body, and stays if GNSS gave it. The antenna stays where it is.
func (a *Aligner) split(b *bank.Bank, velocityTurns bool) {
	b.Unmark()
	seed := *b.Best()
	b.Hypotheses = slices.Grow(b.Hypotheses[:1], headings-1)[:headings]
	a.search.since = b.Now.Time
	a.search.variance = math.Inf(1)
	a.search.excited = false
	up := earth.Up(seed.Position)
	lever := b.Layout.Mount().Point(&seed.State, a.Antenna).Lever
	for i := range b.Hypotheses {
		b.Hypotheses[i] = bank.Hypothesis{Filter: seed}
		f := &b.Hypotheses[i].Filter
		f.Rotate(lie.Exp(up.Scale(2 * math.Pi * float64(i) / headings)))
		arm := f.Attitude.Apply(lever)
		f.Position = f.Position.Add(seed.Attitude.Apply(lever)).Sub(arm)
		turning := f.Velocity
		if !velocityTurns {
			f.Velocity = seed.Velocity
			turning = lie.Vec3{}
		}
		states.SetYawSigma(f, hypothesisSigma, turning, arm.Scale(-1))
	}
}

// searchAgain starts a new bank from the best filter's state, without that filter's confidence.
func (a *Aligner) searchAgain(b *bank.Bank) {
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

// rank puts the best hypothesis first. With prune set, it drops those that the data has ruled out.
func rank(b *bank.Bank, prune bool) {
	const margin = 1 // of evidence; keeps the output from flickering between equals
	all, best := b.Hypotheses, 0
	for i := range all {
		if all[i].Evidence > all[best].Evidence {
			best = i
		}
	}
	if all[best].Evidence > all[0].Evidence+margin {
		all[0], all[best] = all[best], all[0]
	}
	first, kept := all[0].Evidence, 0
	for i := range all {
		all[i].Evidence -= first
		if prune && all[i].Evidence <= ruledOut {
			continue
		}
		if kept != i {
			all[kept] = all[i]
		}
		kept++
	}
	b.Hypotheses = all[:kept]
}

// noteExcitation looks for a change of velocity that stands clear of its error, or for any clear
// velocity if odometry says which way the vehicle points.
func (s *search) noteExcitation(b *bank.Bank) {
	const (
		leastChange = 0.15 // m/s; more than a GNSS velocity wanders
		sigmas      = 4
	)
	f := b.Best()
	up := earth.Up(f.Position)
	flat := lie.Identity().Sub(lie.Outer(up, up))
	spread := flat.Sandwich(f.P.Block(ins.Velocity, ins.Velocity)).Diagonal()
	velocity, variance := flat.Apply(f.Velocity), spread.X+spread.Y+spread.Z
	if s.lastOdometry != 0 && b.Now.Time-s.lastOdometry < odometryLife {
		s.velocity = lie.Vec3{}
		s.variance = 0
	}
	if velocity.Sub(s.velocity).Norm() > max(leastChange, sigmas*math.Sqrt((variance+s.variance)/2)) {
		s.excited = true
	}
	if variance < s.variance/4 {
		s.velocity = velocity
		s.variance = variance
	}
}

// headingSpread returns the sigma of the vehicle's yaw about the best hypothesis's, over the whole bank.
func headingSpread(b *bank.Bank) float64 {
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
