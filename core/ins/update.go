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
		f.absorb(&g, &o.H, o.Residual, toward)
	}
	return usable
}

// Iterate is Update with the observation taken afresh at each of several iterates.
func (f *Filter) Iterate(observe func(State) Observation, iterations int, toward ErrorDefinition) bool {
	var correction Error
	for i, iterate := 1, f.State; ; i++ {
		o := observe(iterate)
		g, usable := f.gain(&o)
		if !usable {
			return false
		}
		residual := o.Residual.Add(o.H.times(&correction))
		if i >= iterations {
			f.absorb(&g, &o.H, residual, toward)
			return true
		}
		correction, iterate = g.times(residual), f.State
		iterate.Correct(&correction)
	}
}

// absorb is the paper's Algorithm 2, from the gain on.
func (f *Filter) absorb(g *gain, h *Jacobian, residual lie.Vec3, toward ErrorDefinition) {
	correction := g.times(residual)
	if f.trail != nil {
		f.trail.absorb(f.states(), g, h, g.whitener.Apply(residual))
	}
	f.shrink(g)
	f.Correct(&correction)
	f.transform(toward, &correction)
}

// shrink takes K·H·P out of P.
func (f *Filter) shrink(g *gain) {
	n := f.states()
	for i := range n {
		for j := range i + 1 {
			if (g.held>>i)&(g.held>>j)&1 == 0 { // Schmidt's form: only what is between held states stays
				v := f.P[i][j] - g.root[i].Dot(g.root[j])
				f.P[i][j], f.P[j][i] = v, v
			}
		}
	}
}
