package states

import (
	"math"

	"github.com/ct-eskf/ct_eskf/core/ins"
)

// Latent describes a constant that is right as given on most vehicles, and far out on a few.
//
// A wide prior would cost all the others their accuracy. So it starts with a sigma too small to
// matter, where it still gathers the same information, and gets its real prior once that proves it out.
type Latent struct {
	Sigma float64 // until then
	// Narrow is the widest prior that is cheap enough to have from the start.
	Narrow float64
	// Least returns the error below which it is not worth it, or may be the model's own, given the speed in turns.
	Least func(l *Layout, f *ins.Filter, turnSpeed float64) float64
}

// proof is the log Bayes factor that opens a latent state. It is high, since real errors are correlated.
const proof = 25

// unbiased returns what the data alone say of a latent state, under its real prior: its move from the start, and the variance.
func (l *Layout) unbiased(f *ins.Filter, i int) (move, variance float64) {
	start := l.Start(l.kinds[i])
	now, first := f.P[ins.Calibration+i][ins.Calibration+i], l.firstSigma(l.kinds[i])
	information := 1/now - 1/(first*first)
	if information <= 0 {
		return 0, start.Sigma * start.Sigma // so whatever has moved it was no measurement
	}
	variance = 1 / (information + 1/(start.Sigma*start.Sigma))
	return variance * (f.Calibration[i] - start.Value) / now, variance
}

func (l *Layout) firstSigma(kind *Kind) float64 {
	if !l.latent(kind) {
		return l.Start(kind).Sigma
	}
	return kind.Latent.Sigma
}

func (l *Layout) latent(kind *Kind) bool {
	if kind.Latent == nil {
		return false
	}
	start := l.Start(kind)
	return start.Value == kind.Usual.Value && start.Sigma > max(kind.Latent.Sigma, kind.Latent.Narrow)
}

func (l *Layout) dormant(i int) bool { return l.latent(l.kinds[i]) && !l.opened[i] }

// Open gives a filter's latent states their real prior, if the data have proved them out.
// Those that share a Latent are judged together. It reports whether it opened any.
func (l *Layout) Open(f *ins.Filter, turnSpeed float64) bool {
	var judged *Latent
	for i, kind := range l.kinds[:l.count] {
		if kind.Latent == judged || !l.dormant(i) {
			continue
		}
		judged = kind.Latent
		if l.proven(f, kind.Latent, turnSpeed) {
			for j, other := range l.kinds[:l.count] {
				if other.Latent == kind.Latent && l.dormant(j) {
					l.open(f, j)
				}
			}
			return true
		}
	}
	return false
}

func (l *Layout) proven(f *ins.Filter, latent *Latent, turnSpeed float64) bool {
	const plausible = 3 // sigmas of the real prior
	var evidence, size2, sigmas2 float64
	narrowing := 1.0 // of the variances
	for i, kind := range l.kinds[:l.count] {
		if kind.Latent == latent && l.dormant(i) {
			move, variance := l.unbiased(f, i)
			prior := l.Start(kind).Sigma
			evidence += move * move / variance / 2
			narrowing *= variance / (prior * prior)
			size2 += move * move
			sigmas2 += move * move / (prior * prior)
		}
	}
	if evidence <= proof || evidence+math.Log(narrowing)/2 <= proof {
		return false
	}
	return sigmas2 < plausible*plausible && math.Sqrt(size2) > latent.Least(l, f, turnSpeed)
}

// open moves every state as if the real prior had held all along. The state's column of P says how each follows it.
func (l *Layout) open(f *ins.Filter, i int) {
	const misled = 0.3 // of the move; the gates and the error models have taken in some of the error
	index := ins.Calibration + i
	move, variance := l.unbiased(f, i)
	follows, now := f.P[index], f.P[index][index]
	step := (f.Calibration[i] - l.Start(l.kinds[i]).Value - move) / now
	var correction ins.Error
	for j := range follows {
		correction[j] = follows[j] * step
	}
	AddAlong(f, &follows, variance/(now*now))
	// A margin in a state that is still dormant would upset the little by which it shows its information.
	for j := range l.count {
		if j != i && l.dormant(j) {
			follows[ins.Calibration+j] = 0
		}
	}
	AddAlong(f, &follows, max(misled*misled*move*move-variance, 0)/(now*now))
	f.Correct(&correction)
	l.opened[i] = true
}
