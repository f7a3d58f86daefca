package sensor

import (
	"cmp"
	"time"

	"github.com/ct-eskf/ct_eskf/core/lie"
	"github.com/ct-eskf/ct_eskf/core/nav"
	"github.com/ct-eskf/ct_eskf/msgs"
	"github.com/ct-eskf/ct_eskf/node/internal/clock"
	"github.com/ct-eskf/ct_eskf/node/internal/crosscheck"
	"github.com/ct-eskf/ct_eskf/node/internal/frames"
	"github.com/ct-eskf/ct_eskf/node/internal/input"
	"github.com/ct-eskf/ct_eskf/node/internal/param"
)

// usualTimeout is ten periods of the slowest usual sensor, at 1 Hz.
const usualTimeout = 10 * time.Second

// Traits is all that other code may know about a kind of sensor. The functions may be nil.
type Traits struct {
	// Group is the first part of its parameters' names.
	Group string
	// Timeout is how long it may be silent.
	Timeout time.Duration
	// SilenceExpected reports whether it has a reason to be silent for longer.
	SilenceExpected func() bool
	// Propagates says that its samples drive the filter. Every other sensor aids it.
	Propagates bool
	// Anchors says that it ends dead reckoning.
	Anchors bool
	// ResetsFilter says that the filter resets to its persistent outliers, where others are excluded.
	ResetsFilter bool
	// Delay finds its learned delay in a calibration.
	Delay func(*nav.Calibration) *nav.Constant
	// CheckLearned raises its own findings about what the filter has learned, once a second.
	CheckLearned func(*nav.Learned)
	// Implausible reports whether its messages are being excluded, since they make no sense.
	Implausible func() bool
	Advice      Advice

	need     input.Need
	measures nav.Kind
	// hasFields says that the transport can make its messages from those of any type.
	hasFields bool
	// bunchedStamps says that a sound driver may give many messages one stamp.
	bunchedStamps bool
	// onReset raises its own findings about a reset of the filter.
	onReset func(nav.Reset)
	// onOutcome does so about what became of a measurement.
	onOutcome func(*nav.Outcome)
	// diagnose puts one of its mistakes into words and parameters.
	diagnose func(crosscheck.Mistake) diagnosis
}

// Advice holds the cures that fit one kind of sensor better than the general ones. Any may be empty.
type Advice struct {
	Rejected string // for measurements that the filter refuses
	Unusable string // for messages that hold no value
	Frozen   string // for one value over and over
}

// Sensor is one sensor's input, and the record of its messages. Other packages only read it, and raise findings.
type Sensor struct {
	*input.Input
	Traits
	Key       string           // its group, with a number for each further sensor of that
	Constants []param.Constant // that the filter learns about it
	Mounting  frames.Mounting
	Traffic   Traffic
	Fit       Fit
	Repeats   int // of the latest stamp

	params  *commonParams
	handle  input.Handler
	clock   *clock.Clock
	tree    *frames.Tree
	filter  Filter
	set     *Set
	source  int           // its place in Set.Aiding
	stamp   time.Duration // the latest
	time    time.Duration // that the message in hand stands for
	passed  time.Duration // the time of the last that thins let pass
	value   lie.Vec3      // the latest that was measured
	changed time.Duration // when that came first, as elapsed time

	message msgs.Message // the latest
	stamped msgs.Stamped // the same
	// Its measurements, or only their yaw rates, are excluded for a mistake.
	miswired, falseYawRate bool
}

// receive is the way of every sensor's message to its handler.
func (s *Sensor) receive(m msgs.Message) input.Reason {
	if m != s.message {
		// An input decodes into the same message each time. Asserting again would allocate, at a random call, for Go's type cache.
		s.message, s.stamped = m, m.(msgs.Stamped)
	}
	t, ok := s.timeOf(s.stamped)
	if !ok {
		return input.NoStamp
	}
	s.time = t
	s.Traffic.record(t, s.clock.Now())
	return s.handle(m)
}

// Unused returns for how long none of its measurements has been fused.
func (s *Sensor) Unused() time.Duration { return s.clock.Elapsed() - s.Fit.used }

// Unchanged returns for how long it has measured just the same value.
func (s *Sensor) Unchanged() time.Duration { return s.clock.Elapsed() - s.changed }

// Lapsed reports whether that is longer than the slowest usual sensor pauses.
func (s *Sensor) Lapsed() bool { return s.Unused() > 3*time.Second }

// thins reports whether the message in hand comes too soon after the last that did not.
func (s *Sensor) thins(spacing time.Duration) bool {
	if (s.time - s.passed).Abs() < spacing {
		return true
	}
	s.passed = s.time
	return false
}

// mount returns the pose of the sensor's frame in the base frame, or the identity while there is none.
func (s *Sensor) mount(frame string) frames.Transform {
	s.Mounting.Update(s.tree, frame, s.clock.Elapsed(), &s.Reporter)
	return s.Mounting.Pose
}

// measure hands a measurement to the filter, which has the last word on it and gives it later.
func (s *Sensor) measure(m *nav.Measurement) input.Reason {
	if s.miswired {
		return input.Miswired
	}
	if m.Value != s.value {
		s.value, s.changed = m.Value, s.clock.Elapsed()
	}
	m.Source = s.source
	m.Time = cmp.Or(m.Time, s.time)
	s.filter.Add(*m)
	s.set.coast(m.Time)
	return input.Pending
}
