package align

import (
	"math"
	"time"

	"github.com/ct-eskf/ct_eskf/core/earth"
	"github.com/ct-eskf/ct_eskf/core/lie"
	"github.com/ct-eskf/ct_eskf/core/nav/internal/aiding"
	"github.com/ct-eskf/ct_eskf/core/nav/internal/bank"
	"github.com/ct-eskf/ct_eskf/core/nav/internal/states"
)

// guess is the attitude by a compass that may be far out. It is no evidence, and only ranks the hypotheses until there is some.
type guess struct {
	attitude lie.Mat3
	until    time.Duration
}

// weight returns what it adds to a hypothesis's evidence when they are ranked.
func (g *guess) weight(h *bank.Hypothesis, now time.Duration) float64 {
	const odds = 8 // less than those at which a hypothesis is dropped
	if now >= g.until {
		return 0
	}
	sigmas := states.Angle(h.Attitude, g.attitude) / hypothesisSigma
	return odds * math.Exp(-sigmas*sigmas/2)
}

// ScreenCompass reports whether a magnetometer's bearing is to be fused. One that is too loose to align by gives the first guess.
func (a *Aligner) ScreenCompass(b *bank.Bank, inputs *aiding.Inputs, field *aiding.Measurement) (fuse bool) {
	if miss := inputs.CompassMiss; !a.Aligned && miss.Sigma > compassSigma {
		a.takeGuess(b, miss.Value)
		return false
	}
	motion := b.MotionNow()
	return field.Calibrated() || !motion.Turns() && !motion.Moves()
}

// takeGuess also turns a search that has hardly begun, so that one hypothesis lies right on the guess.
func (a *Aligner) takeGuess(b *bank.Bank, miss float64) {
	const (
		leastTurn = 0.05 // rad; less is the compass's noise
		mostSpeed = 0.3  // m/s; a new search would turn the velocity too
	)
	if !a.Referenced {
		return
	}
	f, first := b.Best(), a.guess.until == 0
	turn := lie.Exp(earth.Up(f.Position).Scale(miss))
	a.guess = guess{turn.Mul(f.Attitude), b.Now.Time + sourceLife}
	hardlyBegun := first && !a.narrowed || !b.Searching() && math.Abs(miss) > leastTurn
	if hardlyBegun && f.Velocity.Norm() <= mostSpeed {
		b.KeepBest()
		a.turn(b, f, turn)
		a.split(b, true)
	}
}
