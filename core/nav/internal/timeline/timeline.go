// Package timeline puts IMU samples and measurements in order of time. It keeps the recent past, so that
// a late measurement can take its place there and the filter run again from the checkpoint before it.
// It knows no source and no filter, and may import imu and innovation.
package timeline

import (
	"cmp"
	"sort"
	"time"

	"github.com/ct-eskf/ct_eskf/core/nav/internal/imu"
	"github.com/ct-eskf/ct_eskf/core/nav/internal/innovation"
)

const (
	// History is how far a measurement may lie behind the IMU, or ahead of it: twice a slow receiver's latency.
	History = 2 * time.Second
	// FreshEnough is how much older than the first IMU sample a measurement may be: one period of a fast receiver.
	FreshEnough = 100 * time.Millisecond

	mostEntries = 1 << 15 // bounds the memory that a flood of measurements can take
)

// Consumer takes samples, and measurements of the type M, in order of time.
type Consumer[M any] interface {
	Advance(*imu.Sample)
	Fuse(m *M, due time.Duration) innovation.Record
}

// Filter is a Consumer that can be copied. F is its own type.
type Filter[M, F any] interface {
	Consumer[M]
	// Begin gives it the reading that it is to take for the one before the first.
	Begin(*imu.Sample)
	CopyFrom(F)
}

// Timeline runs a filter over the data, in whatever order that comes.
type Timeline[M any, F Filter[M, F]] struct {
	Filter F
	// NewCheckpoint returns a filter to copy into.
	NewCheckpoint func() F
	// Report is told once what became of each measurement.
	Report func(*M, innovation.Record)
	// Follower, if set, is given the data once nothing can come before it any more.
	Follower Follower[M]

	now, began time.Duration
	samples    queue[imu.Sample]
	entries    queue[entry[M]] // by due time, then by input
	fused      int             // entries before this one are part of the filter, unless stale
	stale      bool            // a late entry is missing from the filter
	staleFrom  time.Duration   // the due time of the earliest

	checkpoints queue[checkpoint[F]]
	denseUntil  time.Duration // they are closely spaced
	spare       []F
	following   bool
	followedTo  time.Duration
}

// entry is a measurement in the history.
type entry[M any] struct {
	measurement M
	input       int
	due         time.Duration // its time on the IMU's clock
	reported    bool
}

func (t *Timeline[M, F]) begun() bool { return len(t.samples.items) > 0 }

// Now returns the time of the latest sample.
func (t *Timeline[M, F]) Now() time.Duration { return t.now }

// Follows reports whether a sample at a time would be later than all before it.
func (t *Timeline[M, F]) Follows(at time.Duration) bool { return !t.begun() || at > t.now }

// AddSample runs the filter to a sample, which must follow the others.
func (t *Timeline[M, F]) AddSample(s imu.Sample) {
	first := !t.begun()
	t.samples.push(&s)
	if first {
		t.begin(s)
	}
	t.catchUp()
	t.forget()
}

// begin starts the history at the first sample, with the measurements that are still fresh then.
func (t *Timeline[M, F]) begin(first imu.Sample) {
	t.began = first.Time
	t.denseUntil = first.Time + 2*History // so that the checkpoints' memory is taken at the start
	t.now = first.Time - 1                // so that there is a checkpoint before the first sample
	before := new(first)
	before.Time = t.now
	t.Filter.Begin(before)
	t.checkpoint()
	t.dropWaiting(func(e *entry[M]) bool { return e.due < t.began-FreshEnough })
	for i := range t.entries.items {
		t.entries.items[i].due = max(t.entries.items[i].due, t.began)
	}
}

// catchUp runs the filter to the latest sample, from further back if a measurement came late.
func (t *Timeline[M, F]) catchUp() {
	next := len(t.samples.items) - 1
	if t.stale || t.samples.last().Synthetic {
		t.denseUntil = max(t.denseUntil, t.now+denseFor)
	}
	if t.stale {
		next = t.rewind()
	}
	t.fuseDue()
	for i := next; i < len(t.samples.items); i++ {
		s := &t.samples.items[i]
		t.checkpoint()
		t.Filter.Advance(s)
		t.now = s.Time
		t.fuseDue()
	}
}

func (t *Timeline[M, F]) fuseDue() {
	for ; t.fused < len(t.entries.items) && t.entries.items[t.fused].due <= t.now; t.fused++ {
		e := &t.entries.items[t.fused]
		record := t.Filter.Fuse(&e.measurement, e.due)
		if !e.reported {
			e.reported = true
			t.Report(&e.measurement, record)
		}
	}
}

// Admit returns the time at which a measurement is to be fused. If that is out of reach, it reports the
// measurement, and false.
func (t *Timeline[M, F]) Admit(m *M, due time.Duration) (time.Duration, bool) {
	if !t.begun() {
		return due, true
	}
	if early := t.began - due; early > 0 && early < FreshEnough {
		due = t.began
	}
	switch {
	case due <= t.checkpoints.items[0].time || due < t.now-History:
		t.Report(m, innovation.Record{Verdict: innovation.TooOld})
	case due > t.now+History || len(t.entries.items) >= mostEntries:
		t.Report(m, innovation.Record{Verdict: innovation.TooNew})
	default:
		return due, true
	}
	return due, false
}

// Since returns the first sample at or after a time, and the latest. It reports false unless they differ.
func (t *Timeline[M, F]) Since(at time.Duration) (then, now *imu.Sample, past bool) {
	samples := t.samples.items
	i := sort.Search(len(samples), func(i int) bool { return samples[i].Time >= at })
	if i >= len(samples)-1 {
		return nil, nil, false
	}
	return &samples[i], t.samples.last(), true
}

// Insert puts an admitted measurement in its place. The next sample brings it into the filter.
func (t *Timeline[M, F]) Insert(m *M, input int, due time.Duration) {
	if !t.begun() {
		t.dropWaiting(func(e *entry[M]) bool { return e.input == input })
	}
	at := len(t.entries.items)
	for at > 0 && cmp.Or(cmp.Compare(t.entries.items[at-1].due, due), t.entries.items[at-1].input-input) > 0 {
		at--
	}
	*t.entries.insert(at) = entry[M]{measurement: *m, input: input, due: due}
	count := len(t.samples.items)
	inLatestStep := count < 2 || due > t.samples.items[count-2].Time
	if at >= t.fused && inLatestStep {
		return
	}
	t.fused = max(t.fused+1, at+1)
	t.markStale(due)
}

// dropWaiting gives up some of the measurements that came before the IMU.
func (t *Timeline[M, F]) dropWaiting(unwanted func(*entry[M]) bool) {
	kept := t.entries.items[:0]
	for i := range t.entries.items {
		if e := &t.entries.items[i]; unwanted(e) {
			t.Report(&e.measurement, innovation.Record{Verdict: innovation.Waiting})
		} else {
			kept = append(kept, *e)
		}
	}
	t.entries.items = kept
}
