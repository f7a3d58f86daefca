package nav

import (
	"slices"
	"sort"
	"time"
)

// queue is a slice that grows at the back and is cut at the front, and settles into one buffer.
type queue[T any] struct {
	items, buffer []T
}

func (q *queue[T]) push(item T) { q.insert(len(q.items), &item) }

func (q *queue[T]) insert(at int, item *T) {
	if n := len(q.items); n == cap(q.items) {
		if 2*n >= len(q.buffer) {
			q.buffer = make([]T, 4*n+16)
		}
		q.items = q.buffer[:copy(q.buffer, q.items)]
	}
	q.items = slices.Insert(q.items, at, *item)
}

// checkpoint keeps a copy of the estimator, if the last one is old enough.
func (n *Navigator) checkpoint() {
	if kept := n.checkpoints.items; len(kept) > 0 && n.now.time-kept[len(kept)-1].time < checkpointSpacing {
		return
	}
	if len(n.spare) == 0 {
		n.spare = append(n.spare, new(watchdog))
	}
	copied := n.spare[len(n.spare)-1]
	n.spare = n.spare[:len(n.spare)-1]
	copied.copyFrom(&n.now)
	n.checkpoints.push(copied)
}

// rewind goes back to before the earliest late entry, and returns the sample to go on from.
func (n *Navigator) rewind() int {
	kept := n.checkpoints.items
	last := len(kept) - 1
	for ; kept[last].time >= n.staleFrom; last-- {
		n.spare = append(n.spare, kept[last])
	}
	n.checkpoints.items = kept[:last+1]
	n.now.copyFrom(kept[last])
	n.stale = false
	n.fused = sort.Search(len(n.entries.items), func(i int) bool { return n.entries.items[i].due > n.now.time })
	return sort.Search(len(n.samples.items), func(i int) bool { return n.samples.items[i].time > n.now.time })
}

// forget drops what no measurement can reach any more.
func (n *Navigator) forget() {
	horizon := n.now.time - History
	for kept := &n.checkpoints.items; len(*kept) > 1 && (*kept)[1].time < horizon; {
		n.spare, *kept = append(n.spare, (*kept)[0]), (*kept)[1:]
	}
	oldest := n.checkpoints.items[0].time
	if n.recorder != nil {
		n.record(oldest)
	}
	for n.samples.items[0].time < oldest {
		n.samples.items = n.samples.items[1:]
	}
	for n.fused > 0 && n.entries.items[0].due <= oldest {
		n.entries.items, n.fused = n.entries.items[1:], n.fused-1
	}
}

// record gives the recorder what it has not had, up to a time.
func (n *Navigator) record(until time.Duration) {
	entries := n.entries.items
	for i := range n.samples.items {
		s := &n.samples.items[i]
		if s.time > until {
			return
		}
		if !n.recorder.started || s.time > n.recorder.time {
			n.recorder.started, entries = true, n.recorder.take(s, entries)
		}
	}
}
