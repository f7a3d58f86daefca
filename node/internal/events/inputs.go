package events

import (
	"fmt"
	"time"

	"github.com/ct-eskf/ct_eskf/core/nav"
	"github.com/ct-eskf/ct_eskf/node/internal/sensor"
)

// inputWatch follows one sensor's gaps and runs of rejections. Most of those are too short for a finding.
type inputWatch struct {
	sensor *sensor.Sensor
	gap    *span
	run    rejections
}

// rejections is a run of them, which a few seconds without any end.
type rejections struct {
	span        *span // nil until there are enough
	count       int
	first, last time.Duration // as elapsed time
	why         string
}

func (r *Recorder) lookAtInput(w *inputWatch) {
	const calm = 3 * time.Second // several measurements at the slowest usual rate
	s := w.sensor
	if w.gap != nil && s.Heard > w.gap.Elapsed {
		r.stream.end(w.gap, s.Heard)
		w.gap = nil
	}
	if w.gap == nil && s.InGap() {
		w.gap = r.stream.begin(r.event(Input, "gap", s.Topic, "sends no messages", s.Heard))
	}
	if run := &w.run; run.count > 0 && r.elapsed()-run.last > calm {
		if run.span != nil {
			run.span.Text = fmt.Sprintf("%s; %d rejected", run.why, run.count)
			r.stream.end(run.span, run.last)
		}
		*run = rejections{}
	}
}

// Outcome takes what became of a sensor's measurement.
func (r *Recorder) Outcome(s *sensor.Sensor, o *nav.Outcome) {
	const fewest = 3 // fewer may be kerbs; but one wild position is worth knowing of
	why := whyRejected(o)
	if why == "" {
		return
	}
	var run *rejections
	for i := range r.inputs {
		if r.inputs[i].sensor == s {
			run = &r.inputs[i].run
		}
	}
	if run.count == 0 {
		run.first, run.why = r.elapsed(), why
	}
	run.count += o.Count
	run.last = r.elapsed()
	if run.span == nil && (s.Anchors || run.count >= fewest && run.last > run.first) {
		run.span = r.stream.begin(r.event(Input, "rejecting", s.Topic, run.why, run.first))
	}
	if run.span != nil {
		run.span.until = run.last
	}
}

func whyRejected(o *nav.Outcome) string {
	switch {
	case o.Verdict == nav.TooOld:
		return "its stamps are too old"
	case o.Verdict == nav.TooNew:
		return "its stamps are ahead of the IMU's"
	case o.Verdict != nav.Outlier:
		return ""
	case o.Fault == nav.Frozen:
		return "repeats one value"
	}
	return "disagrees with the estimate"
}
