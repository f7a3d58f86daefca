package events

import (
	"time"

	"github.com/ct-eskf/ct_eskf/node/internal/sensor"
)

var grades = [...]struct{ code, text string }{
	sensor.NoFixes:       {"gnss-none", "no fix is fused"},
	sensor.OrdinaryFixes: {"gnss-ordinary", "ordinary fixes are fused"},
	sensor.RTKFixes:      {"gnss-rtk", "RTK fixes are fused"},
}

// gnssWatch follows the grade of the fixes that are fused.
type gnssWatch struct {
	span        *span
	shown, seen sensor.Grade
	seenSince   time.Duration // as elapsed time
}

func (r *Recorder) lookAtGNSS() {
	const (
		steadyRTK = 2 * time.Second // a receiver that flickers counts as ordinary, and makes one event
		firstFix  = 2 * time.Second // by when a receiver that had a fix all along has been fused
	)
	w := &r.gnss
	grade, receiver := r.config.Sensors.BestFixes()
	fused := r.elapsed() - receiver.Unused()
	if grade != w.seen {
		w.seen, w.seenSince = grade, fused
	}
	onset := w.seenSince
	switch {
	case w.span == nil && grade == sensor.NoFixes && r.elapsed()-r.began < firstFix:
		return
	case w.span == nil:
		onset = r.began
	case grade == w.shown:
		return
	case grade == sensor.RTKFixes && w.shown == sensor.OrdinaryFixes && fused-w.seenSince < steadyRTK:
		return
	default:
		onset = max(onset, w.span.Elapsed)
	}
	w.shown = grade
	w.span = r.succeed(w.span, r.event(GNSS, grades[grade].code, receiver.Topic, grades[grade].text, onset))
}
