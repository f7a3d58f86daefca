package dense

import (
	"testing"

	"gonum.org/v1/gonum/mat"
	"pgregory.net/rapid"

	"github.com/ct-eskf/ct_eskf/core/earth"
	"github.com/ct-eskf/ct_eskf/core/eskf"
	"github.com/ct-eskf/ct_eskf/core/ins"
	"github.com/ct-eskf/ct_eskf/core/lie"
	"github.com/ct-eskf/ct_eskf/internal/check"
)

var (
	origin = earth.Degrees(47.4, 8.5, 450).ECEF()
	noise  = ins.Noise{Gyro: lie.Vec3{X: 1e-3, Y: 2e-3, Z: 3e-3}, Accel: lie.Splat(0.01), GyroBiasWalk: 1e-5, AccelBiasWalk: 1e-4}

	classic, left, right, stateTransformation = model(ins.Classic), model(ins.LeftInvariant), model(ins.RightInvariant), model(ins.StateTransformation)

	equivariant = model(ins.Equivariant)

	models = []Model{classic, left, right, stateTransformation, equivariant}
)

func model(e ins.ErrorDefinition) Model { return Model{e, noise, origin} }

func drawState(t *rapid.T) ins.State {
	return ins.State{
		Attitude: lie.Exp(check.Vec(t, "attitude", 3)), Velocity: check.Vec(t, "velocity", 20), Position: origin.Add(check.Vec(t, "position", 50)),
		GyroBias: check.Vec(t, "gyro bias", 0.02), AccelBias: check.Vec(t, "accel bias", 0.2),
	}
}

func drawReading(t *rapid.T) ins.Reading {
	return ins.Reading{Gyro: check.Vec(t, "gyro", 1), Accel: check.Vec(t, "accel", 12)}
}

// exactError is the error as it is defined, with no use of A.
func exactError(m Model, estimate, truth ins.State) *mat.VecDense {
	e := estimate.Minus(&truth)
	set := func(eta lie.SE23) {
		e.SetPart(ins.Attitude, lie.Log(eta.R))
		e.SetPart(ins.Velocity, eta.V)
		e.SetPart(ins.Position, eta.P)
	}
	switch m.Error {
	case ins.LeftInvariant:
		set(m.group(&estimate).Inverse().Mul(m.group(&truth)))
	case ins.RightInvariant:
		set(m.group(&truth).Mul(m.group(&estimate).Inverse()))
	case ins.Equivariant:
		eta := act(inverseElement(carrying(m, &estimate)), element{m.group(&truth), twist(truth.GyroBias, truth.AccelBias)})
		set(eta.pose)
		e.SetPart(ins.GyroBias, lie.Vec3{X: eta.bias.At(2, 1), Y: eta.bias.At(0, 2), Z: eta.bias.At(1, 0)})
		e.SetPart(ins.AccelBias, lie.Vec3{X: eta.bias.At(0, 3), Y: eta.bias.At(1, 3), Z: eta.bias.At(2, 3)})
	case ins.StateTransformation:
		e.SetPart(ins.Velocity, estimate.Velocity.Sub(estimate.Attitude.Mul(truth.Attitude.T()).Apply(truth.Velocity)))
	}
	return mat.NewVecDense(states, e[:states])
}

// byError differentiates a function of the truth by the classic error of x.
func byError(x ins.State, rows int, f func(truth ins.State) *mat.VecDense) *mat.Dense {
	d := mat.NewDense(rows, states, nil)
	for i := range states {
		size := 1e-4
		if i >= ins.Velocity && i != ins.GyroBias && i != ins.GyroBias+1 && i != ins.GyroBias+2 {
			size = 1 // the model is linear in these, and ECEF positions have few digits to spare
		}
		above, below := x, x
		var e ins.Error
		e[i] = size
		above.Correct(&e)
		e[i] = -size
		below.Correct(&e)
		column := f(above)
		column.SubVec(column, f(below))
		column.ScaleVec(0.5/size, column)
		d.SetCol(i, column.RawVector().Data)
	}
	return d
}

func product(factors ...mat.Matrix) *mat.Dense {
	var p mat.Dense
	p.Product(factors...)
	return &p
}

func equal(t rapid.TB, what string, got, want mat.Matrix, tolerance float64) {
	t.Helper()
	var d mat.Dense
	d.Sub(got, want)
	check.Below(t, what, max(mat.Max(&d), -mat.Min(&d)), tolerance)
}

func TestAMatchesTheDefinitions(t *testing.T) {
	check.Property(t, func(t *rapid.T) {
		x := drawState(t)
		for _, m := range models {
			equal(t, "A", m.A(x), byError(x, states, func(truth ins.State) *mat.VecDense { return exactError(m, x, truth) }), 1e-6)
		}
		equal(t, "the adjoint", product(adjoint(right.group(&x)), left.A(x)), right.A(x), 1e-12)
	})
}

func TestHMatchesFiniteDifferences(t *testing.T) {
	check.Property(t, func(t *rapid.T) {
		x := drawState(t)
		for _, m := range models {
			for _, sensor := range []eskf.Sensor[ins.State]{m.GNSSVelocity(lie.Vec3{}, one), m.BodyVelocity(lie.Vec3{}, one)} {
				want := byError(x, 3, func(truth ins.State) *mat.VecDense { return sensor(truth).Residual })
				want.Scale(-1, want)
				equal(t, "H·A", product(sensor(x).H, m.A(x)), want, 1e-6)
			}
		}
	})
}

func TestPhiMatchesFiniteDifferences(t *testing.T) {
	check.Property(t, func(t *rapid.T) {
		x, reading := drawState(t), drawReading(t)
		step := ins.Step{From: reading, To: reading, Duration: 0.002}
		for _, m := range models {
			next, phi, _ := m.Propagate(x, step)
			equal(t, "Φ·A", product(phi, m.A(x)), byError(x, states, func(truth ins.State) *mat.VecDense {
				truth.Advance(step)
				return exactError(m, next, truth)
			}), 1e-5)
		}
	})
}

// Fa·A = A' + A·Fb and Ga = A·Gb, closely enough to see the Earth's rate.
func TestSystemMatricesAreRelatedByA(t *testing.T) {
	check.Slow(t)
	check.Property(t, func(t *rapid.T) {
		const dt = 1e-4
		x, reading := drawState(t), drawReading(t)
		later, earlier := x, x
		later.Advance(ins.Step{From: reading, To: reading, Duration: dt})
		earlier.Advance(ins.Step{From: reading, To: reading, Duration: -dt})
		for _, b := range models {
			for _, a := range models {
				relation := b.Definition(a.Error)
				fa, ga := a.Linearise(x, reading)
				fb, gb := b.Linearise(x, reading)
				want := relation(later)
				want.Sub(want, relation(earlier))
				want.Scale(0.5/dt, want)
				want.Add(want, product(relation(x), fb))
				equal(t, "Fa·A", product(fa, relation(x)), want, 2e-5)
				equal(t, "Ga", ga, product(relation(x), gb), 1e-12)
			}
		}
	})
}

func TestInvariantFOwesNothingToTheTrajectory(t *testing.T) {
	check.Property(t, func(t *rapid.T) {
		x, reading := drawState(t), ins.Reading{Gyro: check.Vec(t, "gyro", 1), Accel: lie.Vec3{X: 1, Z: 10}}
		x.GyroBias, x.AccelBias = lie.Vec3{}, lie.Vec3{}
		y := ins.State{Attitude: lie.Exp(lie.Vec3{Y: 1}).Mul(x.Attitude), Velocity: x.Velocity.Add(lie.Splat(5)), Position: origin}
		navigation := func(m Model, x ins.State) mat.Matrix {
			f, _ := m.Linearise(x, reading)
			return f.Slice(0, 9, 0, 9)
		}
		equal(t, "left", navigation(left, x), navigation(left, y), 1e-15)
		equal(t, "right, but for gravity's change over 100 m", navigation(right, x), navigation(right, y), 3e-4)
		check.Above(t, "the state-transformation F's change", check.Gap(navigation(stateTransformation, x), navigation(stateTransformation, y)), 0.1)
	})
}

func TestClosedFormsEqualTheirDefinition(t *testing.T) {
	check.Property(t, func(t *rapid.T) {
		before, after := drawState(t), drawState(t)
		for _, from := range models[:3] {
			for _, toward := range models[:3] {
				// With ξa = A·ξb and both given against the classic error, A = Ja·Jb⁻¹.
				var ja, jb mat.Dense
				check.NoError(t, ja.Inverse(toward.A(after)))
				check.NoError(t, jb.Inverse(from.A(before)))
				got := from.T(toward.Error, before, after)
				equal(t, "T", got, product(from.A(after), &ja, toward.A(before), &jb), 1e-10)
				check.Near(t, "determinant", mat.Det(got), 1, 1e-9)
			}
		}
	})
}

func TestRightInvariantCovarianceNeedsANearOrigin(t *testing.T) {
	x := ins.State{Attitude: one, Position: origin.Add(lie.Splat(100))}
	var p ins.Covariance
	p.SetBlock(ins.Attitude, one)
	p.SetBlock(ins.Position, one.Scale(1e-4))
	roundTrip := func(m Model) float64 {
		back := eskf.Congruence(m.Definition(ins.Classic)(x), m.Start(x, &p).P)
		return check.Gap(back.Slice(6, 9, 6, 9), blocks{{one.Scale(1e-4)}}.dense(3))
	}
	check.Below(t, "from nearby", roundTrip(right), 1e-6)
	check.Above(t, "from the Earth's centre", roundTrip(Model{Error: ins.RightInvariant}), 0.5)
}
