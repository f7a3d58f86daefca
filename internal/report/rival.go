package report

import (
	"time"

	"github.com/ct-eskf/ct_eskf/core/lie"
	"github.com/ct-eskf/ct_eskf/internal/rival"
)

// AddRival draws another estimator's track, and its distance from ours. Call it once the job has run.
func (r *Report) AddRival(c *rival.Comparison) {
	const lowest = 1e-3 // m; keeps the logarithmic axis short
	r.Rival = c
	apart := &Plot{Title: "Distance from " + c.Topic + ", m", Lines: []string{"distance"}, Log: true}
	for _, p := range c.Theirs {
		t, inMap := r.seconds(time.Duration(p.Time*float64(time.Second))), lie.Vec3{X: real(p.At), Y: imag(p.At)}
		if r.datum == nil {
			r.Other.add(inMap.X, inMap.Y, t)
		} else {
			r.place(&r.Other, r.datum.ToECEF(inMap), t)
		}
		if t >= 0 {
			apart.add(t, max(p.Apart, lowest))
		}
	}
	r.Errors = append(r.Errors, apart)
}
