package events

import (
	"time"

	"github.com/ct-eskf/ct_eskf/core/nav"
)

// biasWatch finds innovations that pass the gate, but are biased, as those of slipping wheels do.
// It is Page's CUSUM test on each side of each axis, whose last zero is the estimate of the onset.
type biasWatch struct {
	span  *span
	sides [6]cusum
}

type cusum struct {
	sum, peak    float64       // sigmas
	since, until time.Duration // its last zero and its peak, as elapsed time
}

const (
	biasAllowance = 0.75            // sigmas of each innovation that do not count
	biasThreshold = 10              // sigmas in all; white noise gets there once in millions of measurements
	shortestBias  = 3 * time.Second // a kerb or a jerk passes sooner
)

func (c *cusum) add(sigmas float64, now time.Duration) {
	const most = 3 // so that one wild value proves nothing
	// The cap lets it fall soon after a long fault.
	c.sum = min(c.sum+min(sigmas, most)-biasAllowance, 2*biasThreshold)
	if !(c.sum > 0) {
		*c = cusum{since: now}
	} else if c.sum >= c.peak {
		c.peak, c.until = c.sum, now
	}
}

func (r *Recorder) watchBias(w *biasWatch, topic string, o *nav.Outcome) {
	now, biased := r.elapsed(), false
	for axis, sigmas := range [...]float64{o.Residual.X / o.Sigma.X, o.Residual.Y / o.Sigma.Y, o.Residual.Z / o.Sigma.Z} {
		w.sides[2*axis].add(sigmas, now)
		w.sides[2*axis+1].add(-sigmas, now)
	}
	for i := range w.sides {
		c := &w.sides[i]
		if c.peak < biasThreshold || c.until-c.since < shortestBias {
			continue
		}
		if w.span == nil {
			w.span = r.stream.begin(r.event(Input, "biased", topic, "is fused, but its innovations are biased", c.since))
		}
		biased, w.span.until = true, max(w.span.until, c.until)
	}
	if !biased {
		r.endBias(w)
	}
}

func (r *Recorder) endBias(w *biasWatch) {
	if w.span != nil {
		r.stream.end(w.span, r.elapsed())
		w.span = nil
	}
}

// forgetBias is for a sensor that is not being fused.
func (r *Recorder) forgetBias(w *biasWatch) {
	r.endBias(w)
	for i := range w.sides {
		w.sides[i] = cusum{since: r.elapsed()}
	}
}
