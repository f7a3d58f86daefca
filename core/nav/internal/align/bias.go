package align

import (
	"math"

	"github.com/ct-eskf/ct_eskf/core/ins"
	"github.com/ct-eskf/ct_eskf/core/lie"
	"github.com/ct-eskf/ct_eskf/core/nav/internal/bank"
	"github.com/ct-eskf/ct_eskf/core/nav/internal/innovation"
	"github.com/ct-eskf/ct_eskf/core/nav/internal/states"
)

// StretchPriors gives the starting sigmas heavy tails. A bias or a mounting that is being learned to lie
// far out gets a wider prior, and a sensor's other axes with it, since they are of the same part.
func (a *Aligner) StretchPriors(b *bank.Bank, prior Prior, stopped bool) {
	const (
		sigmas  = 2.0 // of the prior, beyond which it is doubled
		largest = 4   // times the sigma that was given; with more, a wrong heading passes for a bias
	)
	f := b.Best()
	worst := max(math.Abs(f.GyroBias.X), math.Abs(f.GyroBias.Y))
	if stopped { // under way only the course shows the yaw's bias, and fixes that wander would pass for it
		worst = max(worst, math.Abs(f.GyroBias.Z))
	}
	if sigma := a.biasScale * prior.GyroBiasSigma; sigma > 0 && worst > sigmas*sigma && a.biasScale < largest {
		a.biasScale *= 2
		for f := range b.Filters {
			states.Widen(f, ins.GyroBias, math.Sqrt(3)*sigma)
		}
		if b.Searching() && !stopped {
			a.searchWithWiderBias(b)
		}
	}
	if a.biasScale == 1 && !a.biasNarrowed {
		a.biasNarrowed = narrowYawBias(b, prior.GyroBiasSigma)
	}
	b.StretchCalibration()
}

// searchWithWiderBias begins the search again, since the narrow prior has misled the tilt, and that the evidence.
func (a *Aligner) searchWithWiderBias(b *bank.Bank) {
	const (
		tiltSigma     = 0.15 // rad
		velocitySigma = 2    // m/s
	)
	f := b.Best()
	f.GyroBias.Z = 0
	states.Loosen(f, ins.GyroBias, 0)
	states.Loosen(f, ins.Attitude, tiltSigma)
	states.Loosen(f, ins.Velocity, velocitySigma)
	a.SearchAgain(b)
}

// narrowYawBias takes a gyro that has hardly any bias in roll and pitch, which gravity soon shows, to have been calibrated.
// Its bias in yaw then gets a narrower prior, as a slow robot with ordinary fixes takes minutes to find that.
func narrowYawBias(b *bank.Bank, sigma float64) (narrowed bool) {
	const (
		calibrated = 0.15 // of the sigma; an uncalibrated gyro has both below this once in a hundred
		share      = 0.3  // of the sigma that is left
	)
	f := b.Best()
	level := f.P.Block(ins.GyroBias, ins.GyroBias).Diagonal().Add(f.GyroBias.Times(f.GyroBias)).Sqrt()
	if !(max(level.X, level.Y) < calibrated*sigma) {
		return false
	}
	b.Update(func(x *ins.State, o *ins.Observation) {
		o.Residual = x.GyroBias
		o.H.SetBlock(ins.GyroBias, lie.Identity())
		o.Noise = states.Isotropic(share * sigma)
		o.Keep([3]bool{false, false, true})
	}, bank.Rule{Gate: innovation.Gate{Limit: innovation.SoftLimit}, Toward: ins.LeftInvariant, Held: b.HeldNow(), ByMisfit: true})
	return true
}
