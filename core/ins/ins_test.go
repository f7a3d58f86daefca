package ins

import (
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/mat"
	"pgregory.net/rapid"

	"github.com/ct-eskf/ct_eskf/core/earth"
	"github.com/ct-eskf/ct_eskf/core/lie"
	"github.com/ct-eskf/ct_eskf/internal/check"
)

func drawState(t *rapid.T) State {
	place := check.Vec(t, "place", 1)
	return State{
		Attitude:  lie.Exp(check.Vec(t, "attitude", 3)),
		Velocity:  check.Vec(t, "velocity", 30),
		Position:  earth.Degrees(90*place.X, 180*place.Y, 1000*place.Z).ECEF(),
		GyroBias:  check.Vec(t, "gyro bias", 0.02),
		AccelBias: check.Vec(t, "accel bias", 0.2),
	}
}

func drawReading(t *rapid.T) Reading {
	return Reading{Gyro: check.Vec(t, "gyro", 1), Accel: check.Vec(t, "accel", 12)}
}

// withError returns the state whose error against x is size on one axis.
func withError(x State, axis int, size float64) State {
	var e Error
	e[axis] = -size
	x.Correct(&e)
	return x
}

func randomFilter(x State, calibrations int) *Filter {
	f := &Filter{State: x, Calibrations: calibrations}
	random := rand.New(rand.NewPCG(1, 2))
	root := mat.NewDense(f.states(), f.states(), nil)
	root.Apply(func(int, int, float64) float64 { return 0.05 * random.NormFloat64() }, root)
	for i := range f.states() {
		for j := range f.states() {
			f.P[i][j] = mat.Dot(root.RowView(i), root.RowView(j))
		}
	}
	return f
}

func denseP(f *Filter) *mat.Dense {
	p := mat.NewDense(f.states(), f.states(), nil)
	p.Apply(func(i, j int, _ float64) float64 { return f.P[i][j] }, p)
	return p
}

func TestPropagationMatchesFiniteDifferences(t *testing.T) {
	check.Property(t, func(t *rapid.T) {
		x, reading := drawState(t), drawReading(t)
		step := Step{From: reading, To: reading, Duration: 0.002}
		for axis := range Calibration {
			const size = 0.01
			above, below := withError(x, axis, size), withError(x, axis, -size)
			above.Advance(step)
			below.Advance(step)
			want := above.Minus(&below)

			// From P = e·eᵀ, row axis of Φ·P·Φᵀ is Φ·e times its own element axis.
			f := Filter{State: x}
			f.P[axis][axis] = 1
			f.Propagate(step, Noise{})
			for i := range Calibration {
				got := f.P[axis][i] / math.Sqrt(f.P[axis][axis])
				// The Earth's rate gives terms of 1.5e-7 or more; what F leaves out is under 2e-8.
				tolerance := 3e-8 + 3e-5*math.Abs(got)*float64(min(1, (i-axis)*(i-axis)))
				if i >= Position && i < GyroBias {
					tolerance += 1e-7 // rounding of ECEF positions
				}
				check.Near(t, "Φ", got, want[i]/(2*size), tolerance)
			}
		}
	})
}

func TestObservationsMatchFiniteDifferences(t *testing.T) {
	check.Property(t, func(t *rapid.T) {
		x, lever, gyro := drawState(t), check.Vec(t, "lever", 2), check.Vec(t, "gyro", 1)
		for name, predict := range map[string]func(State) (lie.Vec3, Jacobian){
			"position":      func(x State) (lie.Vec3, Jacobian) { return x.PointPosition(lever) },
			"velocity":      func(x State) (lie.Vec3, Jacobian) { return x.PointVelocity(lever, gyro) },
			"body velocity": func(x State) (lie.Vec3, Jacobian) { return x.BodyVelocity(lever, gyro) },
		} {
			const size = 3e-4
			_, h := predict(x)
			for axis := range MaxStates {
				above, _ := predict(withError(x, axis, size))
				below, _ := predict(withError(x, axis, -size))
				check.NearVec(t, name, h[axis], above.Sub(below).Scale(0.5/size), 5e-6)
			}
		}
	})
}

func TestPointVelocityIsTheRateOfItsPosition(t *testing.T) {
	check.Property(t, func(t *rapid.T) {
		x, reading, lever := drawState(t), drawReading(t), check.Vec(t, "lever", 2)
		const dt = 1e-3
		later, earlier := x, x
		later.Advance(Step{reading, reading, dt})
		earlier.Advance(Step{reading, reading, -dt})
		to, _ := later.PointPosition(lever)
		from, _ := earlier.PointPosition(lever)
		want := to.Sub(from).Scale(0.5 / dt)
		v, _ := x.PointVelocity(lever, reading.Gyro)
		check.NearVec(t, "in ECEF", v, want, 2e-5)
		v, _ = x.BodyVelocity(lever, reading.Gyro)
		check.NearVec(t, "in the body", x.Attitude.Apply(v), want, 2e-5)
	})
}

func TestUpdateMatchesTheInformationForm(t *testing.T) {
	check.Property(t, func(t *rapid.T) {
		f := randomFilter(drawState(t), 2)
		o := Observation{Residual: check.Vec(t, "residual", 1), Noise: lie.Diag(lie.Splat(0.04))}
		_, o.H = f.BodyVelocity(check.Vec(t, "lever", 2), lie.Vec3{})
		o.H[Calibration+1] = lie.Vec3{X: 2}
		o.Keep([3]bool{true, false, true})

		h := mat.NewDense(2, f.states(), nil)
		h.Apply(func(i, j int, _ float64) float64 { return o.H[j].Array()[2*i] }, h)
		var information, added, want, correction mat.Dense
		check.NoError(t, information.Inverse(denseP(f)))
		added.Mul(h.T(), h)
		added.Scale(25, &added)
		information.Add(&information, &added)
		check.NoError(t, want.Inverse(&information))
		correction.Product(&want, h.T(), mat.NewVecDense(2, []float64{25 * o.Residual.X, 25 * o.Residual.Z}))

		before := f.State
		if !f.Update(&o, Classic) || !mat.EqualApprox(denseP(f), &want, 1e-9) {
			t.Fatal("the covariance differs")
		}
		got := before.Minus(&f.State)
		for i := range f.states() {
			check.Near(t, "correction", got[i], correction.At(i, 0), 1e-7)
		}
	})
}

func TestCovarianceStaysSymmetricAndPositive(t *testing.T) {
	check.Property(t, func(t *rapid.T) {
		f := randomFilter(drawState(t), 3)
		f.P.SetBlock(Position, lie.Diag(lie.Splat(1e6)))
		noise := Noise{lie.Splat(1e-4), lie.Splat(1e-3), 1e-6, 1e-5}
		for range 30 {
			f.Propagate(Step{drawReading(t), drawReading(t), 0.01}, noise)
			o := Observation{Residual: check.Vec(t, "residual", 0.1), Noise: lie.Diag(lie.Splat(1e-5))}
			_, o.H = f.PointPosition(lie.Vec3{Z: 1})
			if rapid.Bool().Draw(t, "wheels") {
				_, o.H = f.BodyVelocity(lie.Vec3{X: 1}, lie.Vec3{})
			}
			f.Update(&o, ErrorDefinition(rapid.IntRange(0, 2).Draw(t, "toward")))
		}
		p := denseP(f)
		if !mat.Equal(p, p.T()) || !new(mat.Cholesky).Factorize(mat.NewSymDense(f.states(), p.RawMatrix().Data)) {
			t.Fatal("not symmetric and positive definite")
		}
	})
}

func TestUnusableObservationChangesNothing(t *testing.T) {
	f := randomFilter(State{Attitude: lie.Identity()}, 0)
	before := *f
	for _, o := range []Observation{{}, {Residual: lie.Splat(math.NaN()), Noise: lie.Identity()}} {
		if f.Update(&o, LeftInvariant) || *f != before || !math.IsInf(f.Test(&o).Distance2, 1) {
			t.Errorf("used %+v", o.Residual)
		}
	}
}

func cycle(f *Filter) {
	f.Propagate(Step{Duration: 0.01}, Noise{lie.Splat(1e-3), lie.Splat(1e-2), 1e-5, 1e-4})
	observe := func(x State) Observation {
		v, h := x.BodyVelocity(lie.Vec3{X: 1}, lie.Vec3{})
		return Observation{v, h, lie.Identity()}
	}
	o := observe(f.State)
	f.Update(&o, LeftInvariant)
	f.Iterate(observe, 2, RightInvariant)
}

func TestCycleAllocatesNothing(t *testing.T) {
	f := randomFilter(State{Attitude: lie.Identity(), Position: earth.Geodetic{}.ECEF()}, 6)
	check.Near(t, "allocations", testing.AllocsPerRun(20, func() { cycle(f) }), 0, 0)
}

func BenchmarkUpdate(b *testing.B) {
	start := randomFilter(State{Attitude: lie.Identity(), Position: earth.Geodetic{}.ECEF()}, 0)
	o := Observation{Residual: lie.Splat(0.01), Noise: lie.Identity()}
	_, o.H = start.PointPosition(lie.Vec3{X: 1})
	for toward, name := range []string{"no T", "left", "right"} {
		b.Run(name, func(b *testing.B) {
			var f Filter
			for i := 0; b.Loop(); i++ {
				if i%100 == 0 { // before P shrinks to denormal numbers
					f = *start
				}
				f.Update(&o, ErrorDefinition(toward))
			}
		})
	}
}

// The reference carries the marked error as extra states of a dense filter.
func TestTrailAccountsForEveryT(t *testing.T) {
	check.Property(t, func(t *rapid.T) {
		f, trail := randomFilter(drawState(t), 0), new(Trail)
		f.Mark(trail)
		const n = Calibration
		both, marked := mat.NewDense(2*n, 2*n, nil), mat.NewVecDense(n, nil)
		both.Apply(func(i, j int, _ float64) float64 { return f.P[i%n][j%n] }, both)
		for toward := range StateTransformation + 1 {
			o := Observation{Residual: check.Vec(t, "residual", 1), Noise: lie.Diag(lie.Splat(0.04))}
			_, o.H = f.BodyVelocity(lie.Vec3{X: 1}, lie.Vec3{})
			h, z := mat.NewDense(3, 2*n, nil), o.Residual.Array()
			for j := range n {
				h.SetCol(j, new(o.H[j].Array())[:])
			}
			var s, gain, taken mat.Dense
			var correction mat.VecDense
			s.Product(h, both, h.T())
			s.Add(&s, mat.NewDiagDense(3, []float64{0.04, 0.04, 0.04}))
			check.NoError(t, s.Inverse(&s))
			gain.Product(both, h.T(), &s)
			correction.MulVec(&gain, mat.NewVecDense(3, z[:]))
			marked.AddVec(marked, correction.SliceVec(n, 2*n))
			taken.Product(&gain, h, both)
			both.Sub(both, &taken)

			// T itself is read off a trail that starts as the identity; package dense checks its values.
			var e Error
			copy(e[:n], correction.RawVector().Data)
			probe, big := Filter{trail: new(Trail)}, mat.NewDense(2*n, 2*n, nil)
			for i := range n {
				probe.trail.cross[i][i] = 1
			}
			probe.Transform(toward, &e)
			for i := range n {
				big.SetCol(i, append(probe.trail.cross[i][:n:n], make([]float64, n)...))
				big.Set(n+i, n+i, 1)
			}
			both.Product(big, mat.DenseCopyOf(both), big.T())
			f.Update(&o, toward)
		}
		check.Below(t, "gap of the present covariance", check.Gap(denseP(f), both.Slice(0, n, 0, n)), 1e-7)
		var link Link
		if !f.Link(&link) {
			t.Fatal("no link")
		}
		got, p := link.Back(new(Error), &f.P)
		for i := range n {
			check.Near(t, "correction", got[i], marked.AtVec(i), 1e-7)
			for j := range n {
				check.Near(t, "covariance", p[i][j], both.At(n+i, n+j), 1e-7)
				var cross float64
				for k := range n {
					cross += link.Gain[i][k] * f.P[k][j]
				}
				check.Near(t, "Gain·P", cross, both.At(n+i, j), 1e-7)
			}
		}
	})
}
