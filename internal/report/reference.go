package report

import (
	"github.com/ct-eskf/ct_eskf/core/earth"
	"github.com/ct-eskf/ct_eskf/core/lie"
	"github.com/ct-eskf/ct_eskf/internal/replay"
	"github.com/ct-eskf/ct_eskf/internal/score"
)

// AddComparison draws the reference's track, and the errors against it. Call it once the job has run.
func (r *Report) AddComparison(c *replay.Comparison) {
	r.Comparison = c
	r.addErrors("Horizontal error, m", c.Horizontal)
	r.addErrors("Vertical error, m", c.Vertical)
	r.addErrors("Tilt error, °", c.Tilt)
	r.addErrors("Heading error, °", c.Heading)
	for _, p := range c.Reference.Track.Between(r.start-c.ClockOffset, max(r.start, r.end)-c.ClockOffset) {
		if p.HasPosition() {
			r.placeReference(p.Position, c.Reference.InMap, r.seconds(p.Time+c.ClockOffset))
		}
	}
}

// addErrors draws dots, since a line would bridge the reference's gaps.
func (r *Report) addErrors(title string, deviations score.Deviations) {
	if len(deviations) == 0 {
		return
	}
	const lowest = 1e-3 // m or °; keeps the logarithmic axis short
	plot := &Plot{Title: title, Lines: []string{"error", "3σ"}, Log: true, Dots: true}
	for _, d := range deviations {
		plot.add(r.seconds(d.Time), max(d.Error, lowest), max(3*d.Sigma, lowest))
	}
	r.Errors = append(r.Errors, plot)
}

func (r *Report) placeReference(position lie.Vec3, inMap bool, t float64) {
	xyz := score.MapFrame().FromECEF(position)
	switch {
	case inMap && r.datum == nil:
		r.Reference.add(xyz.X, xyz.Y, t)
	case inMap:
		r.place(&r.Reference, r.datum.ToECEF(xyz), t)
	case r.datum != nil:
		r.place(&r.Reference, position, t)
	}
}

// datumOf returns the map's frame, from one position both in ECEF and in the map.
func datumOf(position, inMap lie.Vec3) *earth.Frame {
	const rounds = 4 // each shrinks the error by the Earth's radius over the distance from the datum
	frame := earth.FromECEF(position).Frame()
	for range rounds {
		frame = earth.FromECEF(position.Sub(frame.Axes.Apply(inMap))).Frame()
	}
	return &frame
}
