package autopilot

import (
	"slices"

	"github.com/ct-eskf/ct_eskf/internal/autopilot/reading"
)

// maxQueued bounds the memory for ordering. At 1 kHz it holds more than maxLate.
const maxQueued = 4096

// queue puts readings in order of time, which a log keeps only within each stream.
type queue struct {
	pass  func(*reading.Reading)
	held  []reading.Reading // sorted
	first int               // those before it have been passed on
}

func (q *queue) add(r *reading.Reading) {
	if q.first > len(q.held)/2 {
		q.held, q.first = q.held[:copy(q.held, q.held[q.first:])], 0
	}
	at := len(q.held)
	for at > q.first && q.held[at-1].Time > r.Time { // few steps, since a log is nearly in order
		at--
	}
	q.held = slices.Insert(q.held, at, *r)
	settled := q.held[len(q.held)-1].Time - maxLate
	for ; q.held[q.first].Time < settled || len(q.held)-q.first > maxQueued; q.first++ {
		q.pass(&q.held[q.first])
	}
}

func (q *queue) finish() {
	for ; q.first < len(q.held); q.first++ {
		q.pass(&q.held[q.first])
	}
}
