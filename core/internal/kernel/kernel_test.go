package kernel

import (
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/ct-eskf/ct_eskf/core/lie"

	_ "github.com/ct-eskf/ct_eskf/internal/check" // for -full
)

type row [States]float64

// problem is a random case with n states.
type problem struct {
	n, at int
	p     [States]row
	root  [3]row
	h     []Column
	held  uint64
}

// problems yields one of each size.
func problems(yield func(problem) bool) {
	random := rand.New(rand.NewPCG(1, 2))
	for n := 3; n <= States; n++ {
		c := problem{n: n, at: random.IntN(n - 2), held: random.Uint64()}
		for i := range n {
			for j := range i + 1 {
				c.p[i][j] = random.NormFloat64()
				c.p[j][i] = c.p[i][j]
			}
			for k := range c.root {
				c.root[k][i] = random.NormFloat64()
			}
		}
		for range 1 + random.IntN(n) {
			value := lie.Vec3{X: random.NormFloat64(), Y: random.NormFloat64(), Z: random.NormFloat64()}
			c.h = append(c.h, Column{value, random.IntN(n)})
		}
		if !yield(c) {
			return
		}
	}
}

func dense(rows []row) *mat.Dense {
	m := mat.NewDense(len(rows), States, nil)
	for i := range rows {
		m.SetRow(i, rows[i][:])
	}
	return m
}

func expect(t *testing.T, c *problem, want *mat.Dense) {
	t.Helper()
	got := dense(c.p[:])
	if !mat.EqualApprox(got, want, 1e-12) {
		t.Errorf("%d states: differs from the dense result", c.n)
	}
	if !mat.Equal(got, got.T()) {
		t.Errorf("%d states: not exactly symmetric", c.n)
	}
}

func TestSubstituteIsTheDenseProduct(t *testing.T) {
	for c := range problems {
		var m [States]row
		for i := range m {
			m[i][i] = 1
		}
		clear(m[c.at : c.at+3])
		for _, column := range c.h {
			for k, value := range column.Value.Array() {
				m[c.at+k][column.State] += value
			}
		}
		var want mat.Dense
		want.Product(dense(m[:]), dense(c.p[:]), dense(m[:]).T())
		Substitute(c.p[:c.n], c.at, c.h)
		expect(t, &c, &want)
	}
}

func TestDowndateIsTheDenseDifference(t *testing.T) {
	for c := range problems {
		var want mat.Dense
		want.Mul(dense(c.root[:]).T(), dense(c.root[:]))
		want.Apply(func(i, j int, taken float64) float64 {
			if c.held>>i&1 != 0 && c.held>>j&1 != 0 {
				return c.p[i][j]
			}
			return c.p[i][j] - taken
		}, &want)
		Downdate(c.p[:c.n], &c.root, c.held)
		expect(t, &c, &want)
	}
}
