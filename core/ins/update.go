package ins

import (
	"math"

	"github.com/ct-eskf/ct_eskf/core/lie"
)

// Innovation says how well an observation fits the filter.
type Innovation struct {
	Covariance lie.Mat3 // H·P·Hᵀ + R
	// Distance2 is the squared Mahalanobis distance of the residual. It is +Inf for an observation
	// that cannot be used: one that is not finite, or whose covariance is not positive definite.
	Distance2 float64
	LogDet    float64 // of Covariance
}

// gain is the Kalman gain in whitened form: K·z = Rootᵀ·Whitener·z, and K·H·P = Rootᵀ·Root.
type gain struct {
	Innovation
	whitener lie.Mat3
	root     Jacobian
	held     uint64
}

func (f *Filter) gain(o *Observation) (g gain, usable bool) {
	g.root, g.held = f.P.project(f.states(), &o.H), f.Held
	g.Covariance = o.H.timesT(&g.root).Add(o.Noise)
	g.whitener, usable = g.Covariance.Whitener()
	white := g.whitener.Apply(o.Residual)
	if !usable || !white.Finite() {
		g.Distance2 = math.Inf(1)
		return g, false
	}
	g.Distance2 = white.Dot(white)
	g.LogDet = -2 * math.Log(g.whitener.X.X*g.whitener.Y.Y*g.whitener.Z.Z)
	g.root.Premultiply(g.whitener)
	return g, true
}

func (g *gain) times(residual lie.Vec3) (e Error) {
	white := g.whitener.Apply(residual)
	for i := range e {
		if g.held>>i&1 == 0 {
			e[i] = g.root[i].Dot(white)
		}
	}
	return e
}

// Test returns the innovation of an observation, and changes nothing.
func (f *Filter) Test(o *Observation) Innovation {
	g, _ := f.gain(o)
	return g.Innovation
}

// Update fuses an observation, then transforms the covariance toward an error definition.
// It reports false, and changes nothing, if the observation cannot be used.
func (f *Filter) Update(o *Observation, toward ErrorDefinition) bool {
	g, usable := f.gain(o)
	if usable {
		correction := g.times(o.Residual)
		f.absorb(&g, &correction, toward)
	}
	return usable
}

// Iterate is Update with the observation taken afresh at each of several iterates.
func (f *Filter) Iterate(observe func(State) Observation, iterations int, toward ErrorDefinition) bool {
	var g gain
	var correction Error
	for i := range max(iterations, 1) {
		iterate := f.State
		if i > 0 {
			iterate.Correct(&correction)
		}
		o := observe(iterate)
		var usable bool
		if g, usable = f.gain(&o); !usable {
			return false
		}
		correction = g.times(o.Residual.Add(o.H.times(&correction)))
	}
	f.absorb(&g, &correction, toward)
	return true
}

func (f *Filter) absorb(g *gain, correction *Error, toward ErrorDefinition) {
	n := f.states()
	for i := range n {
		for j := range i + 1 {
			if (g.held>>i)&(g.held>>j)&1 == 0 { // Schmidt's form: only what is between held states stays
				v := f.P[i][j] - g.root[i].Dot(g.root[j])
				f.P[i][j], f.P[j][i] = v, v
			}
		}
	}
	f.Correct(correction)
	f.P.transform(n, toward, correction)
}
