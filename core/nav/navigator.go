package nav

import (
	"time"

	"github.com/ct-eskf/ct_eskf/core/ins"
	"github.com/ct-eskf/ct_eskf/core/lie"
	"github.com/ct-eskf/ct_eskf/core/nav/internal/aiding"
	"github.com/ct-eskf/ct_eskf/core/nav/internal/imu"
	"github.com/ct-eskf/ct_eskf/core/nav/internal/innovation"
	"github.com/ct-eskf/ct_eskf/core/nav/internal/output"
	"github.com/ct-eskf/ct_eskf/core/nav/internal/smooth"
	"github.com/ct-eskf/ct_eskf/core/nav/internal/states"
	"github.com/ct-eskf/ct_eskf/core/nav/internal/timeline"
)

// History is how far a measurement may lie behind the IMU, or ahead of it, and still be fused.
const History = timeline.History

// Navigator turns IMU samples and measurements into estimates.
//
// It keeps the recent past. A late measurement takes its place there, and the filter runs again
// from the checkpoint before it. Late odometry is instead compared with the state run back to its time.
type Navigator struct {
	config    Config
	imu       imu.Monitor
	averagers []aiding.Averager // by source
	timeline  timeline.Timeline[aiding.Measurement, *guarded]
	filter    guarded
	recorder  *recorder
	latest    []lie.Vec3 // value, by source
	coasting  bool       // the timeline ends in samples that were made up

	// The latest estimate rests on these, which hold until the next tick or update.
	setting     smooth.Setting
	lean        states.Shift
	spread      output.Spread
	yawSpread   float64
	spreadHolds bool

	incoming aiding.Measurement // kept here, so that it is not allocated
}

// New returns a Navigator that waits for its first data.
func New(config Config) *Navigator {
	settings := config.settings()
	n := &Navigator{config: config, averagers: make([]aiding.Averager, len(config.Sources))}
	n.latest = make([]lie.Vec3, len(config.Sources))
	n.imu.Model = settings.imu
	n.filter.prepare(settings)
	n.timeline.Filter = &n.filter
	n.timeline.NewCheckpoint = func() *guarded { return new(guarded) }
	n.timeline.Report = n.report
	if config.Journal != nil {
		n.recorder = newRecorder(settings, config.Journal)
		n.timeline.Follower = n.recorder
	}
	return n
}

// AddIMU advances the estimate to a reading in body axes.
// It reports false, and does nothing, unless t is later than the reading before.
func (n *Navigator) AddIMU(t time.Duration, r ins.Reading) bool {
	if n.coasting && t > n.imu.Latest() && n.timeline.Reaches(t) {
		n.timeline.Retract(n.imu.Latest())
		n.coasting = false
		n.spreadHolds = false
	}
	if !n.timeline.Follows(t) {
		return false
	}
	r = n.imu.Despike(r)
	if n.imu.Misses(t) {
		n.fillGap(t-imu.GapStep/2, &imu.Sample{Time: t, Reading: r})
	}
	n.addSample(n.imu.Describe(t, r))
	return true
}

func (n *Navigator) addSample(s imu.Sample) {
	if s.Tick > 0 || s.Doubtful() || n.config.Plain {
		n.spreadHolds = false
	}
	n.timeline.AddSample(s)
}

// Coast carries the estimate toward a time at which the IMU is silent, on the other sensors and the
// attitude that was known, for up to 10 s. It reports whether the estimate moved on. Readings that come
// after all replace what was assumed, as far back as History, and so take the estimate's time back.
func (n *Navigator) Coast(t time.Duration) bool {
	before := n.timeline.Now()
	if n.imu.Misses(t) {
		n.fillGap(t, nil)
	}
	moved := n.timeline.Now() > before
	n.coasting = n.coasting || moved
	return moved
}

// fillGap makes up samples until a time. The one after the gap may be nil.
func (n *Navigator) fillGap(until time.Duration, after *imu.Sample) {
	now := n.timeline.Now()
	if n.config.Plain || until-n.imu.Latest() > imu.LongestGap {
		return
	}
	for ; now+imu.GapStep <= until; now += imu.GapStep {
		n.addSample(n.imu.MakeUp(now+imu.GapStep, now, after))
	}
}

// Add takes a measurement, which the next IMU sample brings into the estimate.
func (n *Navigator) Add(measurement Measurement) {
	m := n.admit(&measurement)
	odometry := m.Source.InBody() && !n.config.Plain
	if odometry && !n.average(m) {
		return
	}
	due, inReach := n.timeline.Admit(m, m.Due(&n.filter.bank))
	if !inReach {
		return
	}
	if odometry {
		due = n.bringForward(m, due)
	}
	n.timeline.Insert(m, m.Input, due)
}

func (n *Navigator) admit(m *Measurement) *aiding.Measurement {
	source := n.filter.settings.inputs[m.Source].Source
	n.incoming = aiding.Measurement{
		Source: source, Input: m.Source, Count: 1, Time: m.Time,
		Value: m.Value, Covariance: m.Covariance, Measured: m.Measured,
		Lever: m.Lever, Axes: m.Axes, YawRate: m.YawRate,
		AngleVariance: m.AngleVariance, Frame: m.Frame,
	}
	n.incoming.Repeat = m.Value == n.latest[m.Source]
	n.latest[m.Source] = m.Value
	if source.Admit != nil {
		source.Admit(&n.incoming)
	}
	return &n.incoming
}

// average reports true, with a mean in m, when one is complete.
func (n *Navigator) average(m *aiding.Measurement) bool {
	a := &n.averagers[m.Input]
	if a.Interrupts(m) {
		n.report(&a.Mean, innovation.Record{Verdict: innovation.TooOld})
		a.Discard()
	}
	return a.Add(m)
}

// bringForward makes late odometry due now, unless a gap of the IMU or a fast turn lies between.
func (n *Navigator) bringForward(m *aiding.Measurement, due time.Duration) time.Duration {
	then, now, late := n.timeline.Since(due)
	if late && n.imu.LastGap < due && m.BringForward(then, now) {
		return now.Time
	}
	return due
}

func (n *Navigator) report(m *aiding.Measurement, r innovation.Record) {
	// Odometry comes all the time and changes little, unless it is the first or is followed in a reset.
	if !m.Source.InBody() || !n.setting.Aligned || r.TestRatio > 1 {
		n.spreadHolds = false
	}
	if n.config.OnOutcome == nil {
		return
	}
	b := &n.filter.bank
	n.config.OnOutcome(Outcome{
		Source: m.Input, Time: m.Time, Count: m.Count,
		Value: m.Value, Variance: m.Covariance.Diagonal(), Lever: m.LeverAt(&b.Layout, &b.Best().State).Sub(n.config.Origin),
		Verdict: Verdict(r.Verdict), Residual: r.Innovation, Covariance: r.Covariance, Sigma: r.Sigma(),
		Distance2: r.NIS, TestRatio: r.TestRatio, Fault: Fault(r.Fault),
	})
}
