package events

import (
	"fmt"
	"slices"
	"time"

	"github.com/ct-eskf/ct_eskf/core/nav"
	"github.com/ct-eskf/ct_eskf/node/internal/sensor"
)

// inputWatch follows one sensor's gaps, runs of rejections and biases. Most of those are too short for a finding.
type inputWatch struct {
	sensor         *sensor.Sensor
	gap, repeating *span
	run            rejections
	bias           biasWatch
	calmSince      time.Duration // the end of the last run or repetition, as elapsed time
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
	if w.gap != nil && s.LastArrival > w.gap.Elapsed {
		r.stream.end(w.gap, s.LastArrival)
		w.gap = nil
	}
	if w.gap == nil && s.InGap() {
		w.gap = r.stream.begin(r.event(Input, "gap", s.Topic, "sends no messages", s.LastArrival))
	}
	r.lookAtRepeats(w)
	if s.Used == 0 || s.Lapsed() {
		r.forgetBias(&w.bias)
	}
	if run := &w.run; run.count > 0 && r.elapsed()-run.last > calm {
		if run.span != nil {
			run.span.Text = fmt.Sprintf("%s; %d rejected", run.why, run.count)
			r.stream.end(run.span, run.last)
		}
		w.calmSince, *run = run.last, rejections{}
	}
}

// lookAtRepeats notes a position that is fused over and over. The filter takes that for a stop,
// and with nothing else to show a motion it cannot tell a hung receiver from one.
func (r *Recorder) lookAtRepeats(w *inputWatch) {
	const shortest = 5 * time.Second // longer than a coarse fix rounds to one value
	s := w.sensor
	repeats := s.Anchors && s.Used > 0 && s.Unchanged()-s.Unused() > shortest && !s.Lapsed()
	if repeats && w.repeating == nil {
		onset := max(r.elapsed()-s.Unchanged(), w.calmSince)
		w.repeating = r.stream.begin(r.event(Input, "repeating", s.Topic, "repeats one position, which is treated as a stop", onset))
	} else if !repeats && w.repeating != nil {
		r.stream.end(w.repeating, r.elapsed())
		w.repeating, w.calmSince = nil, r.elapsed()
	}
}

// Outcome takes what became of a sensor's measurement.
func (r *Recorder) Outcome(s *sensor.Sensor, o *nav.Outcome) {
	w := &r.inputs[slices.IndexFunc(r.inputs, func(w inputWatch) bool { return w.sensor == s })]
	if why := whyRejected(o); why != "" {
		r.reject(w, o, why)
	} else if o.Verdict == nav.Used && !s.Anchors { // the positions' errors wander, so they always have a small bias
		r.watchBias(&w.bias, s.Topic, o)
	}
}

func (r *Recorder) reject(w *inputWatch, o *nav.Outcome, why string) {
	const fewest = 3 // fewer may be kerbs; but one wild position is worth knowing of
	s, run := w.sensor, &w.run
	if run.count == 0 {
		run.first, run.why = r.elapsed(), why
		if o.Fault == nav.Frozen {
			run.first = max(run.first-s.Unchanged(), w.calmSince)
		}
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
