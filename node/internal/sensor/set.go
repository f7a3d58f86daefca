package sensor

import (
	"slices"
	"strconv"
	"time"

	"github.com/ct-eskf/ct_eskf/core/ins"
	"github.com/ct-eskf/ct_eskf/core/lie"
	"github.com/ct-eskf/ct_eskf/core/nav"
	"github.com/ct-eskf/ct_eskf/msgs"
	"github.com/ct-eskf/ct_eskf/node/internal/clock"
	"github.com/ct-eskf/ct_eskf/node/internal/crosscheck"
	"github.com/ct-eskf/ct_eskf/node/internal/finding"
	"github.com/ct-eskf/ct_eskf/node/internal/frames"
	"github.com/ct-eskf/ct_eskf/node/internal/input"
)

// Filter is where the sensors' data goes.
type Filter interface {
	// Add takes a measurement. Its outcome comes back through Set.Record.
	Add(nav.Measurement)
	// AddIMU takes a sample in the base frame's axes, and reports false unless it is the latest.
	AddIMU(time.Duration, ins.Reading) bool
	// AddWheelPose takes the x, y and yaw that the wheels' driver has summed.
	AddWheelPose(time.Duration, lie.Vec3)
	// Coast goes on toward a time at which the IMU is silent.
	Coast(time.Duration)
	IMUFaults() nav.IMUFaults
	// IMUFrozen is the one of those that is asked for at every message.
	IMUFrozen() bool
	// Reading returns the latest of the IMU, without its spikes.
	Reading() ins.Reading
	// Position returns the latest estimate's, in the map.
	Position() lie.Vec3
	// Anchored reports whether a fix or a pose has placed the estimate.
	Anchored() bool
	// LeverArm returns a place on the vehicle as seen from the IMU.
	LeverArm(inBase lie.Vec3) lie.Vec3
	// MountIMU takes the IMU's pose in the base frame, and reports whether that made it restart.
	MountIMU(frames.Transform) bool
	// Restart begins again from the last position, and StartOver as at the very start.
	Restart(cause string)
	StartOver(cause string)
	// FollowClock begins again from the last attitude, after the clock has been set.
	FollowClock()
	// NamePoseFrame takes the name of the poses' frame, and reports whether its place is known from before.
	NamePoseFrame(string) bool
	// InflateCovariance widens the published covariance for a sensor that is wrong and cannot be done without.
	InflateCovariance(heading, tilt bool)
}

// Config is what the sensors are handed.
type Config struct {
	Router      *input.Router
	Clock       *clock.Clock
	Tree        *frames.Tree
	Datum       *frames.Datum
	MapFrame    string
	Filter      Filter
	Findings    *finding.Log
	Calibration nav.Calibration // where learning starts
	// Wheeled says that the vehicle is known to go where it points.
	Wheeled bool
	// OnlyWarn leaves the filter and its covariance alone when a sensor is miswired.
	OnlyWarn bool
}

// Set is the node's sensors, with those that are switched off.
type Set struct {
	All     []*Sensor
	IMU     *Sensor
	Aiding  []*Sensor      // all but the IMU
	Sources []nav.Source   // for each of Aiding
	Others  []*input.Input // that only serve one of All

	config     Config
	filter     string // the parameter
	imuClock   *imuClock
	imuArrival time.Duration // as elapsed time, with both its halves
	imuUsed    time.Duration // likewise, of the last sample that the filter took
	receiver   receiver      // the first
	fixes      []*fix
	wiring     wiring
	gyro       gyro
	pose       *pose
}

// Open declares every sensor's input. The sensors go on reading their live parameters from params.
func Open(params *Params, config Config) *Set {
	set := &Set{config: config, filter: params.Filter, gyro: gyro{orientation: lie.Identity()}}
	for _, k := range params.all() {
		opened := len(set.All)
		k.open(set)
		for i, s := range set.All[opened:] {
			if s.Key = s.Group; i > 0 {
				s.Key += "_" + strconv.Itoa(i+1)
			}
			s.Constants = k.constants()
		}
	}
	if name := params.IMU.fallbackTopic; name != "" {
		config.Router.FallBack(set.IMU.Input, name)
	}
	set.wiring.checker = crosscheck.New(set.wiring.odometries, config.Wheeled)
	return set
}

// add declares a sensor on the topic that its parameter names.
func (set *Set) add(params *commonParams, traits Traits, handle input.Handler, messages ...msgs.Message) *Sensor {
	s := set.addOn(params.Topic, params.Filter, params, traits, handle, messages...)
	s.Parameter = traits.Group + ".topic"
	return s
}

// addOn is add for a kind with several sensors, each with its own topic and filter.
func (set *Set) addOn(topic, filter string, params *commonParams, traits Traits, handle input.Handler, messages ...msgs.Message) *Sensor {
	s := &Sensor{
		Traits: traits,
		params: params,
		handle: handle,
		clock:  set.config.Clock,
		tree:   set.config.Tree,
		filter: set.config.Filter,
		set:    set,
	}
	s.Input = set.config.Router.Declare(topic, traits.Group, s.receive, messages...)
	if traits.hasFields && topic != "" && slices.ContainsFunc(set.All, func(other *Sensor) bool { return other.hasFields && other.Name == topic }) {
		s.TakePart(traits.Group)
	}
	s.Need = traits.need
	s.Mounting.Given = params.Mounting
	set.All = append(set.All, s)
	if !traits.Propagates {
		s.source = len(set.Aiding)
		set.Aiding = append(set.Aiding, s)
		set.Sources = append(set.Sources, nav.Source{Kind: traits.measures, Toward: toward(filter, set.filter, traits.measures.Toward())})
	}
	return s
}

// Record files what became of a measurement with its sensor, which it returns.
func (set *Set) Record(o *nav.Outcome) *Sensor {
	s := set.Aiding[o.Source]
	s.Tally(verdictReasons[o.Verdict], o.Count)
	s.Fit.record(o, set.config.Clock.Elapsed())
	if s.onOutcome != nil {
		s.onOutcome(&s.Fit.Latest)
	}
	return s
}

// coast lets a measurement made at a time carry the filter on, if the IMU has fallen silent.
// Both clocks must say so: a backlog makes messages come late, and a wrong clock makes them seem early.
func (set *Set) coast(t time.Duration) {
	latest := set.imuClock.time
	silence := min(set.config.Clock.Elapsed()-set.imuArrival, t-latest)
	if silence > notableGap && set.IMU.Used > 0 {
		set.config.Filter.Coast(latest + silence)
	}
}

// ExplainReset lets the sensor that a reset of the filter points to report it.
func (set *Set) ExplainReset(reset nav.Reset) {
	for _, s := range set.All {
		if s.onReset != nil {
			s.onReset(reset)
		}
	}
}

// IMUPeriod returns the mean time between the IMU's samples, or zero before the second.
func (set *Set) IMUPeriod() time.Duration { return set.imuClock.period }

// IMUFrame returns the frame of the IMU's latest sample.
func (set *Set) IMUFrame() string { return set.IMU.Mounting.Frame }

// IMUFault says why the IMU does not drive the filter, or is empty.
func (set *Set) IMUFault() string {
	now := set.config.Clock.Elapsed()
	switch {
	case set.IMU.Received == 0:
		return "the IMU has sent nothing yet"
	case set.config.Clock.Stopped():
		return "/clock has stopped"
	case now-set.IMU.LastArrival > notableGap:
		return "the IMU is silent"
	case now-set.imuUsed > notableGap || set.imuClock.time == 0:
		return "the IMU's samples cannot be used"
	case set.config.Filter.IMUFrozen():
		return "the IMU repeats one sample"
	}
	return ""
}

// FixStatus returns the NavSatStatus that the estimate can claim: that of the best receiver whose fixes are being fused.
func (set *Set) FixStatus() (status int8, service uint16) {
	const noFix, plainFix = -1, 0
	status = noFix
	if set.posesReplaceGNSS() {
		status = plainFix
	}
	for _, f := range set.fixes {
		if hasFix := f.receiver.latest.variance > 0; hasFix && !f.Lapsed() && f.receiver.status >= status {
			status, service = f.receiver.status, f.receiver.service
		}
	}
	return status, service
}
