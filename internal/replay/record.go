package replay

import (
	"cmp"
	"context"
	"math"
	"sort"
	"time"

	"github.com/ct-eskf/ct_eskf/core/lie"
	"github.com/ct-eskf/ct_eskf/core/nav"
	"github.com/ct-eskf/ct_eskf/internal/bag"
	"github.com/ct-eskf/ct_eskf/internal/reference"
	"github.com/ct-eskf/ct_eskf/internal/score"
	"github.com/ct-eskf/ct_eskf/msgs"
	"github.com/ct-eskf/ct_eskf/node"
)

// trackSpacing keeps about 20 estimates a second, between which a chord is a millimetre or two off the path.
const trackSpacing = 45 * time.Millisecond

// tap is a Source that shows each message to a function, which reports whether to pass it on.
type tap struct {
	Source
	pass func(bag.Topic, bag.Message) bool
}

func (t tap) Read(topics []bag.Topic, visit func(bag.Message) error) error {
	return t.Source.Read(topics, func(m bag.Message) error {
		if t.pass(topics[m.Topic], m) {
			return visit(m)
		}
		return nil
	})
}

// record is what a run leaves to be scored: the fixes as the node took them, and the estimated track.
type record struct {
	track, fixes score.Track
	status       node.Status

	locate    func(*node.Estimate, lie.Vec3) score.Point
	ofAntenna bool
	lever     lie.Vec3      // of the point that is tracked
	began     time.Duration // the arrival of the first IMU sample
	started   bool
	elapsed   time.Duration
}

// newRecord tracks the point that a reference is of, in its frame; without one, the antenna on the Earth.
func newRecord(against *reference.Reference) *record {
	r := &record{locate: score.OnEarth, ofAntenna: against == nil || against.Subject() == reference.Antenna}
	if against != nil && against.InMap {
		r.locate = score.InMap
	}
	return r
}

func (r *record) addEstimate(e *node.Estimate) error {
	if n := len(r.track); n == 0 || e.Odometry.Stamp.SinceEpoch()-r.track[n-1].Time > trackSpacing {
		r.track = append(r.track, r.locate(e, r.lever))
	}
	return nil
}

func (r *record) addFix(o *nav.Outcome) {
	if r.ofAntenna {
		r.lever = o.Lever
	}
	if o.Verdict == nav.Used || o.Verdict == nav.Outlier {
		sigma := score.Sigma{Horizontal: math.Sqrt(o.Variance.X + o.Variance.Y)}
		r.fixes = append(r.fixes, score.Point{Time: o.Time, Position: o.Value, Sigma: sigma, Elapsed: r.elapsed})
	}
}

// stampAt returns the stamp that a fix would have which came at some time into the bag.
func (r *record) stampAt(elapsed time.Duration) time.Duration {
	const neighbours = 10 // fixes on each side, whose median skips those that were held up
	at := sort.Search(len(r.fixes), func(i int) bool { return r.fixes[i].Elapsed >= elapsed })
	near := r.fixes[max(at-neighbours, 0):min(at+neighbours, len(r.fixes))]
	var starts score.Series
	for _, fix := range near {
		starts = append(starts, float64(fix.Time-fix.Elapsed))
	}
	return time.Duration(starts.Median()) + elapsed
}

func never(time.Duration) bool { return false }

// record runs the job at the IMU's rate, in 3D and without its listeners, and withholds GNSS at some times into the bag.
func (j Job) record(ctx context.Context, withheld func(elapsed time.Duration) bool) (*record, error) {
	role, isGNSS := map[string]string{}, map[string]bool{}
	for _, e := range j.Subscriptions() {
		role[e.Topic] = e.Parameter
		isGNSS[e.Topic] = e.Parameter == "gnss_velocity.topic" || e.Types[0] == new(msgs.NavSatFix).Type()
	}
	r := newRecord(j.Reference)
	job := Job{Topics: j.Topics, Params: j.Params, Name: j.Name, Namespace: j.Namespace, Smooth: j.Smooth, State: j.State, OnEnd: j.OnEnd, OnProgress: j.OnProgress}
	job.TwoPasses = j.TwoPasses
	job.Source = tap{j.Source, func(topic bag.Topic, m bag.Message) bool {
		name := absolute(topic.Name)
		if !r.started {
			r.began, r.started = m.Arrival, role[name] == "imu.topic"
			return true
		}
		r.elapsed = m.Arrival - r.began
		return !isGNSS[name] || !withheld(r.elapsed)
	}}
	job.OnEstimate = append(job.OnEstimate, r.addEstimate)
	job.OnMeasurement = append(job.OnMeasurement, func(topic string, o nav.Outcome) {
		if role[topic] == "gnss_fix.topic" {
			r.addFix(&o)
		}
	})
	err := cmp.Or(job.Params.Set("output_rate", "0.0"), job.Params.Set("planar", "false"))
	if err == nil {
		r.status, err = job.Run(ctx)
	}
	return r, err
}

// Trace is a run's track of the antenna, with the fixes that reached the filter.
type Trace struct {
	Track, Fixes score.Track
	Status       node.Status
}

// Trace runs the job without its listeners, and withholds GNSS at some times after the first IMU sample.
func (j Job) Trace(ctx context.Context, withheld func(elapsed time.Duration) bool) (Trace, error) {
	j.Reference = nil
	r, err := j.record(ctx, withheld)
	return Trace{r.track, r.fixes, r.status}, err
}
