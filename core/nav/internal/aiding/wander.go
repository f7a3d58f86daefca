package aiding

import (
	"math"

	"github.com/ct-eskf/ct_eskf/core/lie"
	"github.com/ct-eskf/ct_eskf/core/nav/internal/innovation"
)

// precise is the grade of a fix whose ambiguities are resolved.
const precise = 1

const (
	// The innovations are summed over blocks, which are long enough to see past a receiver's smoothing.
	blockLength  = 4.0 // s
	blockMemory  = 20  // blocks
	youngBlocks  = 12  // until which a misfit is more likely the model's fault than a sensor's
	fewestBlocks = 4   // after that, so that a failing sensor is caught before the wander takes it in

	// The log likelihood ratios that change the wander. Too much is safer than too little.
	raiseEvidence = 4.0
	lowerEvidence = 6.0
	// explainedEvidence counts against a wander where the scatter explains what the input states.
	explainedEvidence = 3.0
	// quietPower is passed by two blocks in three, if the model is right.
	quietPower = 0.8
)

// wander learns how far a position's slow error wanders. It is what the input states and does not
// scatter, until lasting innovations prove it larger or smaller.
type wander struct {
	proven float64 // its sigma over the stated one; zero until then

	block
	total int // blocks so far
	// recent holds the blocks since the last change, with the old ones fading, and quiet the latest run of small ones.
	recent, quiet variance
}

// variance sums the squares of blocks, each of which has a variance of one on two axes if the model is right.
type variance struct{ sum, terms float64 }

func (v *variance) add(power, kept float64) {
	v.sum = kept*v.sum + power
	v.terms = kept*v.terms + 2
}

// test returns the variance, and its log likelihood ratio against one.
func (v *variance) test() (ratio, evidence float64) {
	ratio = max(v.sum/max(v.terms, 1), 1e-6)
	return ratio, v.terms / 2 * (ratio - 1 - math.Log(ratio))
}

// block is the one that is being summed.
type block struct {
	sum             lie.Vec3 // of the innovations, in their sigmas
	count, duration float64
	stood           bool
}

// share returns the slow error's sigma over the stated one.
func (w *wander) share(s *scatter) float64 {
	const (
		understatement = 2    // receivers tend to state about half of their slow error
		white          = 0.6  // the scatter from which all that is stated is taken for white
		least          = 0.04 // even then
		untrue         = 4    // the scatter from which the statement says nothing
		perScatter     = 1.3  // and the slow error is taken to be so many times the white
	)
	switch usual := s.usual(); {
	case w.proven > 0:
		return w.proven
	case usual > untrue:
		return perScatter * math.Sqrt(usual)
	default:
		return max(understatement*math.Sqrt(max(1-usual/white, 0)), least)
	}
}

func (w *wander) learn(m *Measurement, r *innovation.Record, dt float64, s *scatter, moving bool) {
	const mostSigmas = 3 // so that a jump counts for little
	sigma := r.Sigma()
	clip := func(v float64) float64 { return min(max(v, -mostSigmas), mostSigmas) }
	w.sum = w.sum.Add(lie.Vec3{X: clip(r.Innovation.X / sigma.X), Y: clip(r.Innovation.Y / sigma.Y)})
	w.count++
	w.stood = w.stood || !moving
	w.duration += dt
	if w.duration < blockLength {
		return
	}
	// One block counts only so far, and less with RTK, where the filter's own errors show as much as the fixes'.
	mostPower := [...]float64{30, precise: 12}
	power, stood := min(w.sum.Dot(w.sum)/w.count, mostPower[m.grade]), w.stood
	w.block = block{}
	if stood && power < 2 {
		return // a receiver that stands smooths harder, and says nothing of how it will do under way
	}
	w.recent.add(power, 1-1.0/blockMemory)
	if power < quietPower {
		w.quiet.add(power, 1)
	} else {
		w.quiet = variance{}
	}
	w.total++
	w.revise(s, m.Source.LeastSigma/math.Sqrt(statedVariances(m).X), largestShare(m, dt, s))
}

// largestShare bounds the wander, so that it cannot take in any disagreement whatever.
func largestShare(m *Measurement, dt float64, s *scatter) float64 {
	const times = 3 // what is stated, or what scatters if that is more
	bound := times * math.Sqrt(max(s.usual(), 1))
	if m.grade == precise {
		return bound
	}
	// If each step were all wander, it would add up to this.
	return max(bound, math.Sqrt(s.usual()*m.Source.Slow.CorrelationTime/dt))
}

// revise changes the wander if the blocks prove it wrong.
func (w *wander) revise(s *scatter, least, largest float64) {
	const (
		margin      = 1.6 // on the sigma that the blocks give
		largestStep = 5   // since the rest of the filter must follow before the next test
	)
	now := w.share(s)
	scaled := func(ratio float64) float64 {
		return now * min(max(margin*math.Sqrt(ratio), 1.0/largestStep), largestStep)
	}
	high, forRaising := w.recent.test()
	low, forLowering := w.quiet.test()
	patient := w.recent.terms > 2*fewestBlocks-1 || w.total <= youngBlocks || now < 1
	if now < 1 && w.proven == 0 {
		forRaising -= explainedEvidence
	}
	switch {
	case high > 1 && forRaising > raiseEvidence && patient:
		// A wander far below the white noise would not have shown.
		w.proven = min(max(scaled(high), math.Sqrt(s.usual())), largest)
	case forLowering > lowerEvidence:
		w.proven = max(scaled(low), min(now, max(least, math.Sqrt(s.usual())/2)))
	default:
		return
	}
	w.recent = variance{}
	w.quiet = variance{}
}
