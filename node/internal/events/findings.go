package events

import (
	"slices"
	"time"

	"github.com/ct-eskf/ct_eskf/node/internal/finding"
)

// findingWatch follows one occurrence of a finding. A fault that passes and comes back is two.
type findingWatch struct {
	key    finding.Key
	span   *span         // nil between occurrences
	raised time.Duration // when it last was, as elapsed time
	ended  time.Duration // the last occurrence, likewise
}

// Raise takes each report of a finding, with the elapsed time at which its fault began.
func (r *Recorder) Raise(f *finding.Finding, onset time.Duration) {
	at := slices.IndexFunc(r.findings, func(w findingWatch) bool { return w.key == f.Key() })
	if at < 0 {
		at, r.findings = len(r.findings), append(r.findings, findingWatch{key: f.Key()})
	}
	w := &r.findings[at]
	if w.span != nil && w.span.Level != f.Level {
		r.endFinding(w)
	}
	if w.span == nil {
		e := r.event(Finding, f.Code, f.Topic, f.Cause, max(onset, w.ended))
		e.Level = f.Level
		w.span = r.stream.begin(e)
	}
	w.raised, w.span.Text, w.span.until = r.elapsed(), f.Cause, 0
	if f.Lapses(r.config.Evidence(f)) {
		w.span.until = max(w.raised, 1) // zero would mean that it goes on
	}
}

func (r *Recorder) lookAtFindings() {
	const quiet = 3 * time.Second // spans a few of the checks, which raise a finding once a second
	for i := range r.findings {
		w := &r.findings[i]
		if w.span == nil {
			continue
		}
		if f := r.config.Findings.Find(w.key); w.span.until == 0 && (f == nil || !f.Holds(r.config.Evidence(f))) {
			w.span.until = r.elapsed()
		}
		if w.span.until != 0 && r.elapsed()-w.raised > quiet {
			r.endFinding(w)
		}
	}
}

func (r *Recorder) endFinding(w *findingWatch) {
	w.ended = w.span.Elapsed + w.span.upTo(r.elapsed()).Duration
	r.stream.end(w.span, r.elapsed())
	w.span = nil
}
