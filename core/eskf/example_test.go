package eskf_test

import (
	"fmt"
	"math"

	"gonum.org/v1/gonum/mat"

	"github.com/ct-eskf/ct_eskf/core/eskf"
)

// pose is a cart on a plane. Its classic error is the difference in heading, x and y.
type pose struct{ heading, x, y float64 }

// cart moves by a distance and a turn.
type cart struct{}

func (cart) Propagate(p pose, step [2]float64) (next pose, phi, q *mat.Dense) {
	dx, dy := step[0]*math.Cos(p.heading), step[0]*math.Sin(p.heading)
	return pose{p.heading + step[1], p.x + dx, p.y + dy},
		mat.NewDense(3, 3, []float64{1, 0, 0, -dy, 1, 0, dx, 0, 1}),
		mat.NewDense(3, 3, []float64{1e-8, 0, 0, 0, 1e-6, 0, 0, 0, 1e-6})
}

func (cart) Correct(p pose, e *mat.VecDense) pose {
	return pose{p.heading - e.AtVec(0), p.x - e.AtVec(1), p.y - e.AtVec(2)}
}

// inCart is an error definition of our own: the position error in the cart's axes.
func inCart(p pose) *mat.Dense {
	sin, cos := math.Sincos(p.heading)
	return mat.NewDense(3, 3, []float64{1, 0, 0, 0, cos, sin, 0, -sin, cos})
}

func positionSensor(truth pose) eskf.Sensor[pose] {
	return func(p pose) eskf.Observation {
		return eskf.Observation{
			Residual: mat.NewVecDense(2, []float64{p.x - truth.x, p.y - truth.y}),
			H:        mat.NewDense(2, 3, []float64{0, 1, 0, 0, 0, 1}),
			R:        mat.NewDense(2, 2, []float64{1, 0, 0, 1}),
		}
	}
}

// A cart that starts 90° off finds its heading from position fixes, with and without a transformation.
func Example() {
	start := eskf.Filter[pose, [2]float64]{
		Model: cart{},
		X:     pose{heading: math.Pi / 2},
		P:     mat.NewDense(3, 3, []float64{2.5, 0, 0, 0, 1, 0, 0, 0, 1}),
	}
	plain, transformed, truth, step := start, start, pose{}, [2]float64{1, 0.05}
	for range 20 {
		truth, _, _ = cart{}.Propagate(truth, step)
		plain.Propagate(step)
		transformed.Propagate(step)
		if plain.Update(positionSensor(truth)) != nil || transformed.TransformUpdate(positionSensor(truth), inCart) != nil {
			return
		}
	}
	fmt.Printf("heading error: %.1f° plain, %.1f° transformed\n",
		math.Abs(plain.X.heading-truth.heading)*180/math.Pi, math.Abs(transformed.X.heading-truth.heading)*180/math.Pi)
	// Output: heading error: 0.3° plain, 0.1° transformed
}
