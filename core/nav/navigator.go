package nav

import (
	"cmp"
	"time"

	"github.com/ct-eskf/ct_eskf/core/earth"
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

// History is how far a measurement may lie behind the IMU, or ahead of it, and still be fused: 2 s.
const History = timeline.History

// Navigator turns IMU samples and measurements into estimates.
//
// It keeps the recent past. A late measurement takes its place there, and the filter runs again
// from the checkpoint before it. Late odometry is instead compared with the state run back to its time.
//
// The zero Navigator is the same as New(Config{}). One must not be copied once it is in use, and is not safe for concurrent use.
type Navigator struct {
	config    Config
	unusable  []bool // by source
	imu       imu.Monitor
	averagers []aiding.Averager // by source
	timeline  timeline.Timeline[aiding.Measurement, *guarded]
	filter    guarded
	recorder  *recorder
	latest    []lie.Vec3 // value, by source
	coasting  bool       // the timeline ends in synthetic samples

	// The latest estimate rests on these, which hold until the next tick or update.
	setting     smooth.Setting
	fixOffset   states.Shift
	output      output.Covariances
	yawVariance float64
	outputValid bool

	incoming aiding.Measurement // kept here, so that it is not allocated
	ownFrame earth.Frame        // what the zero Frame stands for, once there is a place

	posesGaveYaw bool
	configErr    error
	refused      refusal // the latest
}

// New returns a Navigator that waits for its first data. It keeps its own copy of the Config.
// A field that is NaN or infinite gets its default, a source that cannot be used is left out, and [Navigator.Err] says so.
func New(config Config) *Navigator {
	n := new(Navigator)
	n.configure(config)
	return n
}

// ensureConfigured makes the zero Navigator work.
func (n *Navigator) ensureConfigured() {
	if n.filter.settings == nil {
		n.configure(Config{})
	}
}

func (n *Navigator) configure(config Config) {
	config.detach()
	n.configErr = config.dropInvalid()
	config.fillDefaults()
	for i := range config.Sources {
		err := config.checkSource(i)
		n.unusable = append(n.unusable, err != nil)
		n.configErr = cmp.Or(n.configErr, err)
	}
	settings := config.settings()
	n.config = config
	n.averagers = make([]aiding.Averager, len(config.Sources))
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
}

// AddIMU advances the estimate to a reading made at the time t, and fuses the measurements up to then.
// The reading is in the body's axes, in rad/s and m/s², with gravity: a level IMU at rest has about +9.8 on z.
//
// It reports false, and leaves the filter as it was, unless the reading is finite and t is later than the reading before.
// [Navigator.Err] then says why. Missing readings are bridged for up to 10 s, after which alignment begins again.
func (n *Navigator) AddIMU(t time.Duration, r ins.Reading) bool {
	n.ensureConfigured()
	if p, valid := checkReading(&r); !valid {
		n.refuse("IMU sample", t, p)
		return false
	}
	if n.coasting && t > n.imu.Latest() && n.timeline.Reaches(t) {
		n.timeline.Retract(n.imu.Latest())
		n.coasting = false
		n.outputValid = false
	}
	if !n.timeline.Follows(t) {
		n.refuse("IMU sample", t, problem{"the estimate is at %.3f s already; give each sample a later time than the one before", n.timeline.Now().Seconds()})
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
	if s.Tick > 0 || s.Degraded() || n.config.Plain {
		n.outputValid = false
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

// fillGap adds synthetic samples until a time. The one after the gap may be nil.
func (n *Navigator) fillGap(until time.Duration, after *imu.Sample) {
	now := n.timeline.Now()
	if n.config.Plain || until-n.imu.Latest() > imu.LongestGap {
		return
	}
	for ; now+imu.GapStep <= until; now += imu.GapStep {
		n.addSample(n.imu.Synthesise(now+imu.GapStep, now, after))
	}
}

// Add takes a measurement of any kind, which the next IMU sample that has reached its time brings into the estimate.
// [Navigator.AddFix], [Navigator.AddWheelSpeed], [Navigator.AddGroundVelocity] and [Navigator.AddYaw] are simpler for those sensors.
//
// A measurement that breaks the rules of [Measurement], or is more than [History] from the latest sample, is refused.
// It leaves the filter as it was, and [Navigator.Err] says why.
func (n *Navigator) Add(measurement Measurement) {
	n.ensureConfigured()
	n.add(&measurement)
}

// add reports false if it has refused the measurement.
func (n *Navigator) add(given *Measurement) bool {
	if i := given.Source; i < 0 || i >= len(n.unusable) || n.unusable[i] {
		n.refuse("measurement", given.Time, problem{"its Source is %g; give an index into Config.Sources, of a known Kind and not of a second Magnetometer, Barometer or Pose", float64(i)})
		return false
	}
	kind := n.config.Sources[given.Source].Kind
	if p, valid := given.check(kind, n.posesGaveYaw || n.config.PoseFrame != nil); !valid {
		n.reject(given, p)
		return false
	}
	if kind.hasOwnAxes() && given.Axes == (lie.Mat3{}) {
		given.Axes = lie.Identity()
	}
	m := n.admit(given)
	odometry := m.Source.InBody() && !n.config.Plain
	if odometry && !n.average(m) {
		return true
	}
	due, inReach := n.timeline.Admit(m, m.Due(&n.filter.bank))
	if !inReach {
		n.refuse(kind.String(), m.Time, problem{"it is %+.3f s from the latest IMU sample; stamp both on one clock, and add them as they come", (m.Time - n.timeline.Now()).Seconds()})
		return false
	}
	if odometry {
		due = n.bringForward(m, due)
	}
	n.chooseOwnFrame(kind, given)
	n.posesGaveYaw = n.posesGaveYaw || kind == Pose && m.AngleVariance.Z > 0
	n.timeline.Insert(m, m.Input, due)
	return true
}

// reject reports an invalid measurement. It is an Outlier, since callers may have a table with just the five verdicts.
func (n *Navigator) reject(given *Measurement, p problem) {
	n.refuse(n.config.Sources[given.Source].Kind.String(), given.Time, p)
	m := n.convert(given)
	if _, inReach := n.timeline.Admit(m, m.Due(&n.filter.bank)); inReach {
		n.reportOutcome(m, innovation.Record{Verdict: innovation.Outlier, Fault: innovation.Fault(Invalid)})
	}
}

func (n *Navigator) chooseOwnFrame(kind Kind, m *Measurement) {
	switch {
	case n.ownFrame.Origin != lie.Vec3{}:
	case kind == Fix:
		n.ownFrame = earth.FromECEF(m.Value).Frame()
	case kind == Pose && m.Frame != nil:
		n.ownFrame = *m.Frame
	case kind == Pose && n.config.PoseFrame != nil && onEarth(n.config.PoseFrame.Position):
		n.ownFrame = earth.FromECEF(n.config.PoseFrame.Position).Frame()
	}
}

func (n *Navigator) convert(m *Measurement) *aiding.Measurement {
	n.incoming = aiding.Measurement{
		Source: n.filter.settings.inputs[m.Source].Source, Input: m.Source, Count: 1, Time: m.Time,
		Value: m.Value, Covariance: m.Covariance, Measured: m.Measured,
		Lever: m.Lever, Axes: m.Axes, YawRate: m.YawRate,
		AngleVariance: m.AngleVariance, Frame: m.Frame,
	}
	return &n.incoming
}

func (n *Navigator) admit(given *Measurement) *aiding.Measurement {
	m := n.convert(given)
	m.Repeat = m.Value == n.latest[m.Input]
	n.latest[m.Input] = m.Value
	if m.Source.Admit != nil {
		m.Source.Admit(m)
	}
	return m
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
		n.outputValid = false
	}
	n.reportOutcome(m, r)
}

func (n *Navigator) reportOutcome(m *aiding.Measurement, r innovation.Record) {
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
