// Package navigation owns the nav.Navigator: it configures it, starts and restarts it, puts its
// estimates in the map, and catches a breakdown.
//
// It knows no message of a sensor and no topic. It reads the datum, and tells of estimates, outcomes
// and resets only through the functions that it is handed.
package navigation

import (
	"cmp"
	"time"

	"github.com/ct-eskf/ct_eskf/core/ins"
	"github.com/ct-eskf/ct_eskf/core/lie"
	"github.com/ct-eskf/ct_eskf/core/nav"
	"github.com/ct-eskf/ct_eskf/node/internal/covariance"
	"github.com/ct-eskf/ct_eskf/node/internal/finding"
	"github.com/ct-eskf/ct_eskf/node/internal/frames"
	"github.com/ct-eskf/ct_eskf/node/internal/param"
)

// highestSpeed is in m/s, and faster than an orbit.
const highestSpeed = 1e4

var brokeDown = &finding.Problem{
	Code:  "broke-down",
	Level: finding.Warning,
	Cause: "the estimate diverged to impossible values, so the filter has restarted",
	Cure:  "check the other findings, and the IMU's values",
	Holds: finding.ForAMinute,
}

// Config is what a Filter is handed.
type Config struct {
	Params      *Params
	IMU         nav.IMUModel
	Sources     []nav.Source
	Calibration nav.Calibration // where learning starts
	PoseDrift   float64
	Constants   []param.Constant // all that it learns
	Datum       *frames.Datum
	Findings    *finding.Reporter // about the IMU
	// Journal, if set, holds the estimates back until Smooth or a restart.
	Journal nav.Journal

	// OnEstimate receives the base frame's estimate in the map, for each IMU sample.
	OnEstimate func(*nav.Estimate, Standing)
	OnOutcome  func(nav.Outcome)
	OnReset    func(nav.Reset)
	// OnCounted, if set, is called for each reset that is counted, with the index of the source that brought it about, or -1.
	OnCounted func(cause string, source int)
	// OnMessage is called for each new phase, and with the result of checking a parking pose, in words for the user.
	OnMessage func(news string)
	// OnRemount is called on finding that the estimates so far had the IMU's mounting wrong.
	OnRemount func()
	// OnResume is called when this run follows at once on a recalled one, with how the base has moved between them.
	OnResume func(step frames.Transform)
}

// Standing is what is known of an estimate beside its numbers.
type Standing struct {
	Located  bool // a fix, a pose or a start has given it a place in the map
	Placed   bool // and the map has one on the Earth
	Anchored bool // and a measurement has given the first
	Resets   int  // up to its time
}

// Filter is the navigator through all its restarts. Call Start first.
type Filter struct {
	config    Config
	navigator *nav.Navigator
	start     start
	prior     nav.Calibration  // where the navigator has had the constants start
	imuPose   frames.Transform // in the base frame, as the navigator has been told

	coasted        time.Duration // the latest estimate's time, if that was made without the IMU
	latest         nav.Estimate
	standing       Standing   // of that
	estimated      bool       // there is one
	phase          nav.Phase  // the last that was reported
	recall         nav.Recall // likewise
	wheeled        bool       // likewise
	hasWheels      bool       // wheel odometry has come
	resets         resets
	outage         outage
	wheels         wheelTrack
	held           []sample // until the recalled run is resumed
	journalFailure error
	inflation      inflation
	recalled       Memory // its parking only while the vehicle may still stand there
	poseFrame      poseFrame
	learned        map[string]nav.Constant
}

// Start begins navigation. It is no constructor, since the sensors and the filter are handed to each other.
func (f *Filter) Start(config Config) {
	*f = Filter{config: config, imuPose: frames.Identity()}
	f.begin(f.configuredStart())
}

// Add takes a measurement.
func (f *Filter) Add(m nav.Measurement) {
	if f.config.Sources[m.Source].Kind == nav.Wheels {
		f.hasWheels = true
		f.outage.addWheelReading(&m)
	}
	if f.recalled.Underway != nil && f.resumesBy(&m) {
		f.resume(&m)
		return
	}
	f.navigator.Add(m)
}

// AddIMU takes a sample in the base frame's axes, and gives out the estimate that follows.
// It reports false, and does nothing, unless t is later than the sample before.
func (f *Filter) AddIMU(t time.Duration, reading ins.Reading) bool {
	if f.recalled.Underway != nil && f.holdsSample(t, reading) {
		return true
	}
	if !f.navigator.AddIMU(t, reading) {
		return false
	}
	f.start.noteTime(t)
	if f.outage.begun {
		f.endOutage(t)
	}
	f.publish()
	return true
}

// Coast goes on toward a time at which the IMU is silent, and gives out the estimate if that moved on.
func (f *Filter) Coast(t time.Duration) {
	if len(f.held) > 0 {
		return
	}
	f.followOutage(t)
	if f.navigator.Coast(t) {
		f.publish()
		f.coasted = f.latest.Time
	}
}

func (f *Filter) publish() {
	const longestCoast = 10 * time.Second // an estimate further back belongs to another run
	f.noteReset()
	f.noteRecall()
	f.notePhase()
	f.noteMotionModel()
	if f.phase == nav.Idle || f.config.Journal != nil {
		return
	}
	estimate := f.navigator.Estimate(f.config.Datum.Frame(), f.baseLeverArm())
	if behind := f.coasted - estimate.Time; f.coasted != 0 && behind >= 0 && behind < longestCoast {
		return // the IMU was only late, and coasting has covered this time
	}
	f.coasted = 0
	sound := f.emit(&estimate, f.navigator.Anchored())
	if !sound {
		f.Restart("the estimate diverged")
	}
}

// IMUPose returns the IMU's pose in the base frame, as the estimates have it.
func (f *Filter) IMUPose() frames.Transform { return f.imuPose }

// LeverArm returns a place on the vehicle as seen from the IMU.
func (f *Filter) LeverArm(inBase lie.Vec3) lie.Vec3 { return inBase.Sub(f.imuPose.Translation) }

func (f *Filter) baseLeverArm() lie.Vec3 { return f.LeverArm(lie.Vec3{}) }

// Smooth ends a run that has a journal, and gives out its estimates, each resting on all the data.
func (f *Filter) Smooth() error {
	f.endRun()
	return f.journalFailure
}

// endRun gives out what has been held back for smoothing.
func (f *Filter) endRun() {
	if f.config.Journal == nil {
		return
	}
	err := f.navigator.Smooth(f.config.Datum.Frame(), f.baseLeverArm(), func(e *nav.Estimate, anchored bool) bool {
		f.emit(e, anchored)
		return true
	})
	f.journalFailure = cmp.Or(f.journalFailure, err)
	f.resets.ahead = nil
}

// emit gives out an estimate, or reports false if it shows that the filter has broken down.
func (f *Filter) emit(e *nav.Estimate, anchored bool) bool {
	hasDatum := f.config.Datum.Known()
	if !anchored {
		f.start.placeInMap(e, hasDatum)
	} else if f.start.shifted {
		f.noteAnchoring()
	}
	f.inflation.widen(e, f.config.Journal != nil)
	if !isSound(e) {
		f.config.Findings.Report(brokeDown)
		return false
	}
	f.measureReset(e)
	located := anchored || f.start.given
	f.latest, f.estimated = *e, true
	f.standing = Standing{Located: located, Placed: located && hasDatum, Anchored: anchored && hasDatum, Resets: f.resets.upTo(e.Time)}
	f.config.OnEstimate(&f.latest, f.standing)
	return true
}

func isSound(e *nav.Estimate) bool {
	inRange := e.Position.Norm() < frames.Farthest && e.Velocity.Norm() < highestSpeed && e.TurnRate.Finite()
	return inRange && covariance.PositiveDefinite(&e.Pose) && covariance.PositiveDefinite(&e.Twist)
}
