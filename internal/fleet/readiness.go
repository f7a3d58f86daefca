package fleet

import (
	"strconv"

	"github.com/ct-eskf/ct_eskf/internal/score"
	"github.com/ct-eskf/ct_eskf/internal/sim"
	"github.com/ct-eskf/ct_eskf/node"
)

// Readiness counts estimates by what the node said of them.
type Readiness struct {
	Ready      int
	Wrong      int // of those, with an error over three times a limit
	SinceFirst int // estimates from the first that was ready on
	Losses     int // times that it ceased to be

	metres, degrees float64 // the limits
	last            bool
}

func newReadiness(params *node.Params) Readiness {
	limit := func(name string) float64 {
		value, _ := strconv.ParseFloat(params.Get(name), 64)
		return value
	}
	return Readiness{metres: limit("ready.position_sigma"), degrees: limit("ready.yaw_sigma") / sim.Degree}
}

func (r *Readiness) add(ready bool, e score.Error) {
	if ready {
		r.Ready++
	}
	if ready && (e.Horizontal() > 3*r.metres || e.Heading() > 3*r.degrees) {
		r.Wrong++
	}
	if r.Ready > 0 {
		r.SinceFirst++
	}
	if r.last && !ready {
		r.Losses++
	}
	r.last = ready
}

// Readiness sums that of all.
func (all Results) Readiness() (sum Readiness) {
	for _, r := range all {
		sum.Ready += r.Readiness.Ready
		sum.Wrong += r.Readiness.Wrong
		sum.SinceFirst += r.Readiness.SinceFirst
		sum.Losses += r.Readiness.Losses
	}
	return sum
}
