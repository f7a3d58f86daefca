package lie_test

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/mat"
	"pgregory.net/rapid"

	"github.com/ct-eskf/ct_eskf/core/lie"
	"github.com/ct-eskf/ct_eskf/internal/check"
)

func dense(r lie.Mat3, v, p lie.Vec3, corner float64) *mat.Dense {
	m := mat.NewDense(5, 5, nil)
	for i, row := range r.Array() {
		m.SetRow(i, []float64{row[0], row[1], row[2], v.Array()[i], p.Array()[i]})
	}
	m.Set(3, 3, corner)
	m.Set(4, 4, corner)
	return m
}

func TestGroupsMatchDenseMatrices(t *testing.T) {
	check.Property(t, func(t *rapid.T) {
		phi, nu, rho := check.Vec(t, "phi", 3), check.Vec(t, "nu", 5), check.Vec(t, "rho", 5)
		a, b := lie.ExpSE23(phi, nu, rho), lie.ExpSE23(rho, phi, nu)
		var exp, product, inverse mat.Dense
		exp.Exp(dense(lie.Skew(phi), nu, rho, 0))
		product.Mul(&exp, dense(b.R, b.V, b.P, 1))
		check.NoError(t, inverse.Inverse(&exp))
		for want, got := range map[*mat.Dense]lie.SE23{&exp: a, &product: a.Mul(b), &inverse: a.Inverse()} {
			if !mat.EqualApprox(dense(got.R, got.V, got.P, 1), want, 1e-11) {
				t.Fatalf("got %v, want\n%v", got, mat.Formatted(want))
			}
		}
		check.NearMat(t, "Exp", lie.Exp(phi), a.R, 0)
	})
}

func TestRotationFormsRoundTrip(t *testing.T) {
	check.Property(t, func(t *rapid.T) {
		phi := check.Vec(t, "phi", 1.8)
		check.NearVec(t, "Log∘Exp", lie.Log(lie.Exp(phi)), phi, 1e-12)
		rpy := check.Vec(t, "rpy", 3).Times(lie.Vec3{X: 1, Y: 0.5, Z: 1})
		r := lie.FromRPY(rpy)
		check.NearMat(t, "FromRPY", r, lie.Exp(lie.Vec3{Z: rpy.Z}).Mul(lie.Exp(lie.Vec3{Y: rpy.Y})).Mul(lie.Exp(lie.Vec3{X: rpy.X})), 1e-12)
		check.NearVec(t, "RPY", r.RPY(), rpy, 1e-12)
		check.NearMat(t, "Quat", r.Quat().Mat(), r, 1e-12)
	})
}

func TestHalfTurnsKeepTheirAxis(t *testing.T) {
	for _, axis := range []lie.Vec3{{X: 1}, {Y: 1}, {Z: 1}, {X: 0.6, Z: -0.8}} {
		check.Near(t, "angle along the axis", math.Abs(lie.Log(lie.Exp(axis.Scale(math.Pi))).Dot(axis)), math.Pi, 1e-12)
	}
}

func TestQuaternionIsHamiltons(t *testing.T) {
	check.NearVec(t, "x turned left", lie.Quat{Z: 2, W: 2}.Mat().Apply(lie.Vec3{X: 1}), lie.Vec3{Y: 1}, 1e-15)
}

func TestWhitener(t *testing.T) {
	check.Property(t, func(t *rapid.T) {
		root := lie.Mat3{X: check.Vec(t, "x", 3), Y: check.Vec(t, "y", 3), Z: check.Vec(t, "z", 3)}
		p := root.Mul(root.T()).Add(lie.Identity().Scale(0.01))
		w, ok := p.Whitener()
		if !ok {
			t.Fatal("refused a positive definite matrix")
		}
		check.NearMat(t, "W P Wᵀ", w.Sandwich(p), lie.Identity(), 1e-10)
	})
	for _, z := range []float64{0, -1, math.NaN(), math.Inf(1)} {
		if _, ok := lie.Diag(lie.Vec3{X: 1, Y: 1, Z: z}).Whitener(); ok {
			t.Errorf("accepted a variance of %v", z)
		}
	}
}
