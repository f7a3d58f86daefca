package ins

import (
	"math"

	"github.com/ct-eskf/ct_eskf/core/internal/kernel"
	"github.com/ct-eskf/ct_eskf/core/lie"
)

// Innovation says how well an observation fits the filter.
type Innovation struct {
	Covariance lie.Mat3 // H·P·Hᵀ + R
	// Distance2 is the squared Mahalanobis distance of the residual. It is +Inf for an observation
	// that cannot be used: one that is not finite, or whose covariance is not positive definite.
	Distance2 float64

	whitener lie.Mat3 // of Covariance
	hp       [3]Error
}

// LogDet returns the logarithm of the determinant of the covariance.
func (in *Innovation) LogDet() float64 {
	d := in.whitener.Diagonal()
	return -2 * math.Log(d.X*d.Y*d.Z)
}

func (in *Innovation) usable() bool { return !math.IsInf(in.Distance2, 1) }

// Test returns the innovation of an observation, and changes nothing.
func (f *Filter) Test(o *Observation) (in Innovation) {
	var positive bool
	var memory [MaxStates]kernel.Column
	n := f.states()
	h := o.H.sparse(memory[:0], n)
	kernel.Multiply(&in.hp, h, f.P[:n], n)
	x, y, z := kernel.MultiplyT(h, &in.hp)
	in.Covariance.X = x.Add(o.Noise.X)
	in.Covariance.Y = y.Add(o.Noise.Y)
	in.Covariance.Z = z.Add(o.Noise.Z)
	in.Distance2 = math.Inf(1)
	in.whitener, positive = in.Covariance.Whitener()
	if white := product(&in.whitener, o.Residual); positive && white.Finite() {
		in.Distance2 = white.Dot(white)
	}
	return in
}

// Update fuses an observation, then transforms the covariance toward an error definition.
// It reports false, and changes nothing, if the observation cannot be used.
func (f *Filter) Update(o *Observation, toward ErrorDefinition) bool {
	return f.Accept(o, new(f.Test(o)), 1, toward)
}

// Accept is Update for an observation that has just passed through Test. A weight below 1 gives it
// that share of its usual effect, as though its noise were larger.
func (f *Filter) Accept(o *Observation, in *Innovation, weight float64, toward ErrorDefinition) bool {
	if !in.usable() {
		return false
	}
	var g gain
	g.solve(f.states(), in, weight, f.Held)
	f.absorb(&g, &o.H, o.Residual, toward)
	return true
}

// Iterate is Update with the observation taken afresh at each of several iterates.
func (f *Filter) Iterate(observe func(State) Observation, iterations int, toward ErrorDefinition) bool {
	var correction Error
	for i, iterate := 1, f.State; ; i++ {
		o := observe(iterate)
		in := f.Test(&o)
		o.Residual = o.Residual.Add(o.H.times(&correction))
		if i >= iterations || !in.usable() {
			return f.Accept(&o, &in, 1, toward)
		}
		var g gain
		g.solve(f.states(), &in, 1, f.Held)
		correction, iterate = g.times(o.Residual), f.State
		iterate.Correct(&correction)
	}
}

// gain is the Kalman gain in whitened form: K·z = rootᵀ·whitener·z, and K·H·P = rootᵀ·root.
type gain struct {
	whitener lie.Mat3
	root     [3]Error
	states   int
	held     uint64
}

func (g *gain) solve(n int, in *Innovation, weight float64, held uint64) {
	g.whitener, g.states, g.held = in.whitener.Scale(math.Sqrt(weight)), n, held
	var w [3]kernel.Column
	for i := range w {
		w[i] = kernel.Column{State: i, Value: column(&g.whitener, i)}
	}
	kernel.Multiply(&g.root, w[:], in.hp[:], n)
}

// rootOf returns a state's column of the root.
func (g *gain) rootOf(state int) lie.Vec3 { return kernel.At(&g.root, state) }

func (g *gain) holds(state int) bool { return g.held>>state&1 != 0 }

func (g *gain) times(residual lie.Vec3) (e Error) {
	white := product(&g.whitener, residual)
	for i := range e[:g.states] {
		e[i] = g.rootOf(i).Dot(white)
	}
	for held := states(g.held & (1<<g.states - 1)); held != 0; {
		e[held.next()] = 0
	}
	return e
}

// absorb is the paper's Algorithm 2, from the gain on.
func (f *Filter) absorb(g *gain, h *Jacobian, residual lie.Vec3, toward ErrorDefinition) {
	correction := g.times(residual)
	if f.trail != nil {
		f.trail.absorb(f.states(), g, h, g.whitener.Apply(residual))
	}
	kernel.Downdate(f.P[:f.states()], &g.root, g.held) // Schmidt's form of P − K·H·P
	f.Correct(&correction)
	f.Transform(toward, &correction)
}
