package timeline

import (
	"sort"
	"time"

	"github.com/ct-eskf/ct_eskf/core/nav/internal/imu"
)

// The spacing of the checkpoints weighs the cost of a copy against that of the samples that a rewind runs again.
const (
	denseSpacing  = 200 * time.Millisecond
	sparseSpacing = time.Second
	denseFor      = 10 * time.Second // after a rewind, or a synthetic sample that may be taken back
)

type checkpoint[F any] struct {
	time   time.Duration
	filter F
}

// Follower is a Consumer that runs behind the history.
type Follower[M any] interface {
	Consumer[M]
	// Finish follows each sample and its measurements.
	Finish(*imu.Sample)
}

// checkpoint keeps a copy of the filter, if the last one is old enough.
func (t *Timeline[M, F]) checkpoint() {
	spacing := sparseSpacing
	if t.now < t.denseUntil {
		spacing = denseSpacing
	}
	if len(t.checkpoints.items) > 0 && t.now-t.checkpoints.last().time < spacing {
		return
	}
	if len(t.spare) == 0 {
		t.spare = append(t.spare, t.NewCheckpoint())
	}
	copied := t.spare[len(t.spare)-1]
	t.spare = t.spare[:len(t.spare)-1]
	copied.CopyFrom(t.Filter)
	t.checkpoints.push(&checkpoint[F]{t.now, copied})
}

// rewind goes back to before the earliest late entry, and returns the sample to go on from.
func (t *Timeline[M, F]) rewind() int {
	kept := &t.checkpoints
	for kept.last().time >= t.staleFrom {
		t.spare = append(t.spare, kept.last().filter)
		kept.items = kept.items[:len(kept.items)-1]
	}
	t.Filter.CopyFrom(kept.last().filter)
	t.now = kept.last().time
	t.stale = false
	t.fused = sort.Search(len(t.entries.items), func(i int) bool { return t.entries.items[i].due > t.now })
	return sort.Search(len(t.samples.items), func(i int) bool { return t.samples.items[i].Time > t.now })
}

// Reaches reports whether the history goes back to before a time.
func (t *Timeline[M, F]) Reaches(at time.Duration) bool { return at > t.checkpoints.items[0].time }

// Retract takes back the samples after a time, as far as the history reaches.
func (t *Timeline[M, F]) Retract(after time.Duration) {
	after = max(after, t.checkpoints.items[0].time)
	if after >= t.now {
		return
	}
	for t.samples.last().Time > after {
		t.samples.items = t.samples.items[:len(t.samples.items)-1]
	}
	t.markStale(after + 1)
	t.catchUp()
}

func (t *Timeline[M, F]) markStale(from time.Duration) {
	if !t.stale || from < t.staleFrom {
		t.stale = true
		t.staleFrom = from
	}
}

// forget drops what no measurement can reach any more.
func (t *Timeline[M, F]) forget() {
	kept := &t.checkpoints
	for len(kept.items) > 1 && kept.items[1].time < t.now-History {
		t.spare = append(t.spare, kept.items[0].filter)
		kept.dropFirst()
	}
	oldest := kept.items[0].time
	if t.Follower != nil {
		t.follow(oldest)
	}
	for t.samples.items[0].Time < oldest {
		t.samples.dropFirst()
	}
	for t.fused > 0 && t.entries.items[0].due <= oldest {
		t.entries.dropFirst()
		t.fused--
	}
}

// Flush gives the follower all that it has not had. No more data may follow.
func (t *Timeline[M, F]) Flush() { t.follow(t.now) }

// follow gives the follower what it has not had, up to a time.
func (t *Timeline[M, F]) follow(until time.Duration) {
	entries := t.entries.items
	for i := range t.samples.items {
		s := &t.samples.items[i]
		if s.Time > until {
			return
		}
		if t.following && s.Time <= t.followedTo {
			continue
		}
		t.following = true
		t.followedTo = s.Time
		t.Follower.Advance(s)
		for ; len(entries) > 0 && entries[0].due <= s.Time; entries = entries[1:] {
			t.Follower.Fuse(&entries[0].measurement, entries[0].due)
		}
		t.Follower.Finish(s)
	}
}
