package fleet

import (
	"math"

	"github.com/ct-eskf/ct_eskf/internal/score"
)

// Results is those of a whole fleet.
type Results []*Result

// Where returns the results that meet a condition.
func (all Results) Where(condition func(*Result) bool) (some Results) {
	for _, r := range all {
		if condition(r) {
			some = append(some, r)
		}
	}
	return some
}

// Of returns one measure of every result that has it.
func (all Results) Of(measure func(*Result) float64) (values score.Series) {
	for _, r := range all {
		if v := measure(r); !math.IsNaN(v) {
			values = append(values, v)
		}
	}
	return values
}

// Healthy returns the results of the robots that have no fault.
func (all Results) Healthy() Results {
	return all.Where(func(r *Result) bool { return r.Fault == "" })
}

// ShareOutside returns the share of the fleet's time for which a quantity is beyond 3σ.
func (all Results) ShareOutside(of func(*Result) Honesty) float64 {
	var outside, judged int
	for _, r := range all {
		outside += of(r).Outside
		judged += of(r).Judged
	}
	return float64(outside) / float64(judged)
}
