package nav

import (
	"cmp"
	"slices"
	"time"

	"github.com/ct-eskf/ct_eskf/core/earth"
	"github.com/ct-eskf/ct_eskf/core/ins"
)

// History is how far a measurement may lie behind the IMU, or ahead of it, and still be fused.
const History = 2 * time.Second

const (
	checkpointSpacing = 200 * time.Millisecond
	// batchSpacing is how long late odometry may wait, so that a fast stream shares its rewinds.
	batchSpacing = 500 * time.Millisecond
	maxHeld      = 1 << 15 // samples, and likewise measurements
)

// Navigator turns IMU samples and measurements into estimates.
//
// It keeps the recent past. A late measurement takes its place there, and the estimator
// runs again from the checkpoint before it.
type Navigator struct {
	config      Config
	now         estimator
	samples     queue[sample]
	entries     queue[entry] // by due time, then by source
	checkpoints queue[*estimator]
	spare       []*estimator
	fused       int           // entries before this one are part of now, unless stale
	stale       bool          // a late entry is missing from now
	staleFrom   time.Duration // the due time of the earliest
	rewindBy    time.Duration
}

type sample struct {
	time time.Duration
	ins.Reading
}

type entry struct {
	Measurement
	Kind
	due      time.Duration // its time on the IMU's clock
	reported bool
}

// New returns a Navigator that waits for its first data.
func New(config Config) *Navigator {
	n := &Navigator{config: config}
	n.now.config = &n.config
	return n
}

// AddIMU advances the estimate to a reading in body axes.
// It reports false, and does nothing, unless t is later than the reading before.
func (n *Navigator) AddIMU(t time.Duration, r ins.Reading) bool {
	if len(n.samples.items) == 0 {
		n.now.sample = sample{t - 1, r}
	} else if t <= n.now.time {
		return false
	}
	n.samples.push(sample{t, r})
	next := len(n.samples.items) - 1
	if n.stale && t >= n.rewindBy {
		next = n.rewind()
	}
	n.fuseDue()
	for i := next; i < len(n.samples.items); i++ {
		n.checkpoint()
		n.now.propagate(&n.samples.items[i])
		n.fuseDue()
	}
	n.forget()
	return true
}

// Add takes a measurement, which the next IMU sample brings into the estimate.
func (n *Navigator) Add(m Measurement) {
	e := entry{Measurement: m, Kind: n.config.Sources[m.Source].Kind, due: m.Time}
	if e.Kind == Fix {
		e.Axes = earth.FromECEF(m.Value).Frame().Axes
	}
	switch {
	case len(n.samples.items) == 0:
		n.entries.items = slices.DeleteFunc(n.entries.items, func(old entry) bool { return old.Source == m.Source && n.report(&old, Waiting) })
	case e.due <= n.checkpoints.items[0].time || e.due < n.now.time-History:
		n.report(&e, TooOld)
		return
	case e.due > n.now.time+History || len(n.entries.items) >= maxHeld:
		n.report(&e, TooNew)
		return
	}
	n.insert(&e)
}

func (n *Navigator) insert(e *entry) {
	at := len(n.entries.items)
	for at > 0 && cmp.Or(cmp.Compare(n.entries.items[at-1].due, e.due), n.entries.items[at-1].Source-e.Source) > 0 {
		at--
	}
	n.entries.insert(at, e)
	count := len(n.samples.items)
	if at >= n.fused && (count < 2 || e.due > n.samples.items[count-2].time) {
		return
	}
	n.fused = max(n.fused+1, at+1)
	deadline := n.now.time
	if e.Kind == Odometry {
		deadline += min(n.now.time-e.due, batchSpacing)
	}
	if !n.stale {
		n.stale, n.staleFrom, n.rewindBy = true, e.due, deadline
	}
	n.staleFrom, n.rewindBy = min(n.staleFrom, e.due), min(n.rewindBy, deadline)
}

func (n *Navigator) fuseDue() {
	for ; n.fused < len(n.entries.items) && n.entries.items[n.fused].due <= n.now.time; n.fused++ {
		e := &n.entries.items[n.fused]
		n.report(e, n.now.fuse(e))
	}
}

func (n *Navigator) report(e *entry, verdict Verdict) bool {
	if !e.reported && n.config.OnOutcome != nil {
		n.config.OnOutcome(Outcome{Source: e.Source, Time: e.Time, Verdict: verdict})
	}
	e.reported = true
	return true
}
