package nav

import (
	"cmp"
	"time"

	"github.com/ct-eskf/ct_eskf/core/earth"
	"github.com/ct-eskf/ct_eskf/core/ins"
)

// History is how far a measurement may lie behind the IMU, or ahead of it, and still be fused.
const History = 2 * time.Second

const (
	checkpointSpacing = 200 * time.Millisecond
	// freshEnough is how much older than the first IMU sample a measurement may be.
	freshEnough = 100 * time.Millisecond
	maxHeld     = 1 << 15 // samples, and likewise measurements
)

// Navigator turns IMU samples and measurements into estimates.
//
// It keeps the recent past. A late measurement takes its place there, and the estimator runs again
// from the checkpoint before it. Late odometry is instead compared with the state run back to its time.
type Navigator struct {
	config      Config
	now         watchdog
	began       time.Duration
	recorder    *recorder
	imu         imuMonitor
	averages    []entry // odometry being averaged, by source
	samples     queue[sample]
	entries     queue[entry] // by due time, then by source
	checkpoints queue[*watchdog]
	spare       []*watchdog
	fused       int           // entries before this one are part of now, unless stale
	stale       bool          // a late entry is missing from now
	staleFrom   time.Duration // the due time of the earliest
}

// entry is a measurement in the history.
type entry struct {
	Measurement
	Kind
	due      time.Duration // its time on the IMU's clock, by the delay known when it came
	count    int           // of measurements averaged into it
	reported bool
	past     past // of late odometry
}

// New returns a Navigator that waits for its first data.
func New(config Config) *Navigator {
	n := &Navigator{config: config, averages: make([]entry, len(config.Sources))}
	n.now.reset(&n.config)
	if config.Journal != nil {
		n.recorder = &recorder{journal: config.Journal}
		n.recorder.reset(&n.config)
	}
	return n
}

// AddIMU advances the estimate to a reading in body axes.
// It reports false, and does nothing, unless t is later than the reading before.
func (n *Navigator) AddIMU(t time.Duration, r ins.Reading) bool {
	first := !n.begun()
	if !first && t <= n.now.time {
		return false
	}
	n.samples.push(n.imu.describe(t, r, &n.config))
	if first {
		n.begin()
	}
	n.catchUp()
	n.forget()
	return true
}

func (n *Navigator) begun() bool { return len(n.samples.items) > 0 }

// begin starts the history at the first sample, with the measurements that are still fresh then.
func (n *Navigator) begin() {
	n.now.sample = n.samples.items[0]
	n.began = n.now.time
	n.now.time-- // so that there is a checkpoint before the first sample
	n.checkpoint()
	n.dropWaiting(func(e *entry) bool { return e.due < n.began-freshEnough })
	for i := range n.entries.items {
		n.entries.items[i].due = max(n.entries.items[i].due, n.began)
	}
}

// catchUp runs the estimator to the latest sample, from further back if a measurement came late.
func (n *Navigator) catchUp() {
	next := len(n.samples.items) - 1
	if n.stale {
		next = n.rewind()
	}
	n.fuseDue()
	for i := next; i < len(n.samples.items); i++ {
		n.checkpoint()
		n.now.advance(&n.samples.items[i])
		n.fuseDue()
	}
}

// Add takes a measurement, which the next IMU sample brings into the estimate.
func (n *Navigator) Add(m Measurement) {
	e := entry{Measurement: m, Kind: n.config.Sources[m.Source].Kind, count: 1}
	switch e.Kind {
	case Fix:
		e.Axes = earth.FromECEF(m.Value).Frame().Axes
	case Heading:
		e.Measured = [3]bool{true}
	}
	odometry := e.inBody() && !n.config.Plain
	if odometry && !n.average(&e) {
		return
	}
	switch e.due = n.dueTime(&e); {
	case !n.begun():
		n.dropWaiting(func(old *entry) bool { return old.Source == m.Source })
	case e.due <= n.checkpoints.items[0].time || e.due < n.now.time-History:
		n.report(&e, Outcome{Verdict: TooOld})
		return
	case e.due > n.now.time+History || len(n.entries.items) >= maxHeld:
		n.report(&e, Outcome{Verdict: TooNew})
		return
	case odometry:
		n.bringForward(&e)
	}
	n.insert(&e)
}

func (n *Navigator) dueTime(e *entry) time.Duration {
	due := e.Time - seconds(min(max(delayOf(&n.now.best().State, e.Kind), -mostDelay), mostDelay))
	if early := n.began - due; n.begun() && early > 0 && early < freshEnough {
		return n.began
	}
	return due
}

func seconds(s float64) time.Duration { return time.Duration(s * float64(time.Second)) }

// dropWaiting gives up some of the measurements that came before the IMU.
func (n *Navigator) dropWaiting(unwanted func(*entry) bool) {
	kept := n.entries.items[:0]
	for i := range n.entries.items {
		if e := &n.entries.items[i]; unwanted(e) {
			n.report(e, Outcome{Verdict: Waiting})
		} else {
			kept = append(kept, *e)
		}
	}
	n.entries.items = kept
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
	if !n.stale || e.due < n.staleFrom {
		n.stale, n.staleFrom = true, e.due
	}
}

func (n *Navigator) fuseDue() {
	for ; n.fused < len(n.entries.items) && n.entries.items[n.fused].due <= n.now.time; n.fused++ {
		e := &n.entries.items[n.fused]
		n.report(e, n.now.fuse(e))
	}
}

func (n *Navigator) report(e *entry, o Outcome) {
	if !e.reported && n.config.OnOutcome != nil {
		o.Source, o.Time, o.Count = e.Source, e.Time, e.count
		o.Value, o.Variance, o.Lever = e.Value, e.Covariance.Diagonal(), e.Lever.Sub(n.config.Origin)
		n.config.OnOutcome(o)
	}
	e.reported = true
}
