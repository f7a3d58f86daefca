// Package innovation holds the one record of how a measurement fared, and the gate that judges it.
// It has no state, and imports no other part.
package innovation

import (
	"math"

	"github.com/ct-eskf/ct_eskf/core/lie"
)

// Verdict is what became of a measurement. The values are those of nav.Verdict.
type Verdict int

// The verdicts.
const (
	Used Verdict = iota
	Waiting
	TooOld
	TooNew
	Outlier
)

// Fault is what is wrong with a source. The values are those of nav.Fault.
type Fault int

// The faults.
const (
	Frozen Fault = iota + 1
	SetAside
	Disturbed
)

// Record is what gating, the integrity checks and every listener read of a measurement.
type Record struct {
	Verdict    Verdict
	Innovation lie.Vec3 // the prediction less the measurement, in its axes
	Covariance lie.Mat3 // of the innovation
	NIS        float64  // the normalised innovation squared
	TestRatio  float64  // NIS over the gate's limit
	Fault      Fault    // why it is an outlier, if not for its NIS
}

// Sigma returns the innovation's sigma on each axis.
func (r *Record) Sigma() lie.Vec3 { return r.Covariance.Diagonal().Sqrt() }

// Limits on the NIS.
const (
	// SoftLimit is 3σ. Beyond it a measurement loses weight.
	SoftLimit = 9.0
	// HardLimit is 6σ, wide because real errors have heavy tails. Beyond it a measurement is an outlier.
	HardLimit = 36.0
)

// Gate says how far a measurement may lie from its prediction.
type Gate struct {
	Limit float64 // on the NIS
	// Falloff is the power of the NIS by which the weight falls beyond SoftLimit. At one that is the tail of Student's t.
	Falloff float64
}

var (
	// Robust is the usual gate.
	Robust = Gate{HardLimit, 1}
	// Open passes everything at full weight. Its limit is finite, so that an infinite NIS still fails.
	Open = Gate{1e300, 0}
)

// Weight returns the share of its usual effect that a measurement has.
func (g Gate) Weight(nis float64) float64 {
	if nis <= SoftLimit {
		return 1
	}
	return math.Pow(SoftLimit/nis, g.Falloff)
}

// Judge returns the record of an innovation.
func (g Gate) Judge(innovation lie.Vec3, covariance lie.Mat3, nis float64) Record {
	r := Record{Verdict: Outlier, Innovation: innovation, Covariance: covariance, NIS: nis, TestRatio: nis / g.Limit}
	if nis <= g.Limit {
		r.Verdict = Used
	}
	return r
}
