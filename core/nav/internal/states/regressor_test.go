package states

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/ct-eskf/ct_eskf/internal/check"
)

func TestARegressorFollowsAManoeuvreAndNeitherNoiseNorShaking(t *testing.T) {
	const turn, noise = 0.5, 0.03
	random := rand.New(rand.NewPCG(1, 2))
	var r Regressor
	var changes, slopes float64
	feed := func(level float64, count int) {
		for i := range count {
			if r.Add(level+noise*(random.NormFloat64()+math.Sin(2.3*float64(i))), 0.005) {
				changes++
			}
			if r.Slope(0.005) != 0 {
				slopes++
			}
		}
	}
	feed(0, 20000)
	check.Near(t, "changes and slopes at rest", changes+slopes, 0, 0)
	feed(turn, 10)
	check.Near(t, "level in a turn", r.Level, turn, 5*noise)
	check.Above(t, "slopes as it begins", slopes, 0)
	changes, slopes = 0, 0
	feed(turn, 20000)
	check.Below(t, "changes and slopes in a steady turn", changes+slopes, 2)
	feed(0, 10)
	check.Near(t, "level after it", r.Level, 0, 0)
}

func TestARegressorsSlopeIsThatOfARamp(t *testing.T) {
	var r Regressor
	for i := range 20 {
		r.Add(3-0.1*float64(i), 0.005)
	}
	check.Near(t, "slope", r.Slope(0.005), -0.1, 1e-12)
}

func TestAWidenedPriorReachesBackToTheUsualValue(t *testing.T) {
	kind := &Kind{Usual: Constant{Sigma: 0.3}, WidensPrior: true}
	check.Near(t, "sigma of a far value", kind.Prior(Constant{1.5, 0.01}).Sigma, 0.5, 1e-12)
	check.Near(t, "sigma of a near value", kind.Prior(Constant{0.03, 0.02}).Sigma, 0.02, 0)
	check.Near(t, "sigma of a fixed value", kind.Prior(Constant{1.5, 0}).Sigma, 0, 0)
}
