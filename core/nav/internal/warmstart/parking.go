// Package warmstart tests what an earlier run has left behind: how the vehicle was parked, and where the poses' frame lay.
// It may import align and the parts below that.
package warmstart

import (
	"math"

	"github.com/ct-eskf/ct_eskf/core/earth"
	"github.com/ct-eskf/ct_eskf/core/lie"
	"github.com/ct-eskf/ct_eskf/core/nav/internal/aiding"
	"github.com/ct-eskf/ct_eskf/core/nav/internal/align"
	"github.com/ct-eskf/ct_eskf/core/nav/internal/bank"
	"github.com/ct-eskf/ct_eskf/core/nav/internal/states"
)

// levelLimit is the χ² on two axes that one sound start in a thousand exceeds.
const levelLimit = 13.8

// Parking is how the body stood, as nav.Parking describes it.
type Parking struct {
	Position      lie.Vec3
	PositionSigma float64
	RPY           lie.Vec3
	YawSigma      float64
	Force         lie.Vec3
}

// Filter is an estimator, as the tests see it.
type Filter struct {
	Bank    *bank.Bank
	Aligner *align.Aligner
	Inputs  *aiding.Inputs
	// Position is the body's as it is published, and Variance its variance on each level axis.
	Position lie.Vec3
	Variance float64
}

// Attitude returns the one to start from.
func (p *Parking) Attitude() *align.Attitude {
	const (
		tiltSigma     = 0.03 // rad; as much as the test of the tilt lets pass
		leastYawSigma = 0.01 // rad; a parked vehicle settles on its tyres
	)
	return &align.Attitude{RPY: p.RPY, Sigma: lie.Vec3{X: tiltSigma, Y: tiltSigma, Z: max(p.YawSigma, leastYawSigma)}}
}

// agrees reports whether a place within some reach of the IMU, and an attitude in ECEF, are those of a parking, which may be nil.
func (p *Parking) agrees(place lie.Vec3, attitude lie.Mat3, reach float64) bool {
	const (
		sigmas    = 3
		leastTurn = 0.1 // rad
		leastMove = 0.5 // m
	)
	if p == nil {
		return false
	}
	turn := math.Remainder(states.ENU(place).T().Mul(attitude).RPY().Z-p.RPY.Z, 2*math.Pi)
	move := place.Sub(p.Position).Cross(earth.Up(place)).Norm()
	return math.Abs(turn) < leastTurn && move < leastMove+sigmas*reach
}
