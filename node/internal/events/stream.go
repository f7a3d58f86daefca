// Package events keeps the node's timeline: what happened, from when to when, and where.
//
// It only watches. It reads the clock, the sensors and the findings, and appends to one stream.
package events

import (
	"cmp"
	"slices"
	"time"

	"github.com/ct-eskf/ct_eskf/node/internal/finding"
)

// Kind says where an event comes from.
type Kind string

// The kinds. Each of the first three has just one event at any time.
const (
	State     Kind = "state"
	Readiness Kind = "readiness"
	GNSS      Kind = "gnss"
	Reset     Kind = "reset"
	Input     Kind = "input"
	Finding   Kind = "finding"
)

// Event is something that has happened, or still does.
type Event struct {
	ID                int // counts from 1
	Kind              Kind
	Code, Topic, Text string
	Level             finding.Level
	// Time is its onset in ROS time, and Elapsed the same since the node's start.
	Time, Elapsed, Duration time.Duration
	Ongoing                 bool
	Place                   Place
}

// span is an event that has yet to end.
type span struct {
	Event
	until time.Duration // as elapsed time, if it is not known to last beyond that; otherwise zero
}

func (s *span) upTo(elapsed time.Duration) Event {
	e := s.Event
	e.Duration = max(cmp.Or(s.until, elapsed)-e.Elapsed, 0)
	return e
}

// mostRecords bounds the memory of a node that runs for months, to about 20 MB.
const mostRecords = 100_000

// stream has a record for each beginning and each end. A record never changes, so snapshots share them.
type stream struct {
	records     []Event
	open, spare []*span
	count       int
	onRecord    func(*Event)
}

// newStream has room for a usual drive, so that an event seldom allocates.
func newStream(onRecord func(*Event)) stream {
	const records, open = 256, 16
	s := stream{records: make([]Event, 0, records), open: make([]*span, 0, open), onRecord: onRecord}
	for range open {
		s.spare = append(s.spare, new(span))
	}
	return s
}

func (s *stream) append(e Event) {
	if len(s.records) == mostRecords {
		s.records = slices.Clone(s.records[mostRecords/2:])
	}
	s.records = append(s.records, e)
	s.onRecord(&s.records[len(s.records)-1])
}

// note takes an event that has no duration.
func (s *stream) note(e Event) {
	s.count++
	e.ID = s.count
	s.append(e)
}

func (s *stream) begin(e Event) *span {
	e.Ongoing = true
	s.note(e)
	if len(s.spare) == 0 {
		s.spare = append(s.spare, new(span))
	}
	begun := s.spare[len(s.spare)-1]
	s.spare, *begun = s.spare[:len(s.spare)-1], span{Event: s.records[len(s.records)-1]}
	s.open = append(s.open, begun)
	return begun
}

// end takes the elapsed time, which counts unless the span has an end of its own. The caller must let go of the span.
func (s *stream) end(ended *span, elapsed time.Duration) {
	s.open = slices.DeleteFunc(s.open, func(other *span) bool { return other == ended })
	e := ended.upTo(elapsed)
	e.Ongoing = false
	s.spare = append(s.spare, ended)
	s.append(e)
}

// Snapshot is the stream at one time. Taking one costs the same however long the stream is.
type Snapshot struct{ records, open []Event }

func (s *stream) snapshot(elapsed time.Duration) Snapshot {
	open := make([]Event, len(s.open))
	for i, o := range s.open {
		open[i] = o.upTo(elapsed)
	}
	return Snapshot{slices.Clip(s.records), open}
}

// Events returns each event once, in the order of their onsets.
func (s Snapshot) Events() []Event {
	all := slices.DeleteFunc(slices.Clone(s.records), func(e Event) bool { return e.Ongoing })
	all = append(all, s.open...)
	slices.SortFunc(all, func(a, b Event) int { return cmp.Or(cmp.Compare(a.Elapsed, b.Elapsed), cmp.Compare(a.ID, b.ID)) })
	return all
}
