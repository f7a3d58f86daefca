// Package aiding holds the aiding sources, one to a file and all on the pattern of Source, and what
// they share: the error model, the averaging of fast odometry, and observations that come late.
// It may import bank and the parts below that.
package aiding

import (
	"time"

	"github.com/ct-eskf/ct_eskf/core/earth"
	"github.com/ct-eskf/ct_eskf/core/ins"
	"github.com/ct-eskf/ct_eskf/core/lie"
	"github.com/ct-eskf/ct_eskf/core/nav/internal/bank"
	"github.com/ct-eskf/ct_eskf/core/nav/internal/imu"
	"github.com/ct-eskf/ct_eskf/core/nav/internal/states"
)

// Sources registers every kind of source, in the order of nav.Kind.
var Sources = [...]*Source{
	Receivers[0],
	groundVelocity,
	odometry,
	wheels,
	heading,
	magnetometer,
	barometer,
	pose,
}

// Quantity is what a source measures, and so what it can reset.
type Quantity int

// The quantities.
const (
	Position       Quantity = iota // on the Earth
	GroundVelocity                 // in ENU
	BodyVelocity                   // in the vehicle's axes
	WheelVelocity                  // likewise, of the wheels that carry it
	Yaw
	Field  // the magnetic one, whose bearing gives the yaw but for an offset
	Height // but for an offset
	Pose
)

// Source describes a kind of aiding sensor. The rest of the filter knows one only by these properties.
type Source struct {
	Measures Quantity
	// Misplaced, if set, returns what a state has learned of the error of its lever arm.
	Misplaced func(*states.Layout, *ins.State) lie.Vec3
	// Spares, if set, is the share of the error that it says too little about to change.
	Spares bank.Share
	// Toward is the error definition whose T suits it.
	Toward ins.ErrorDefinition

	// States are its calibration and error states, and Delay the one of them that is its delay, if any.
	States []*states.Kind
	Delay  *states.Kind
	// LeastSigma is the least error that is believed of it, in its own unit.
	LeastSigma float64
	// LeastNoise, if set, lets its white noise be taken as less than it states, down to this sigma.
	LeastNoise func(m *Measurement, slow lie.Vec3) float64
	// Slow, if set, is the one of its states that adds to each axis, as an error that does not average out.
	Slow *states.Kind
	// SlowShare is that error's sigma over the stated one, if the source hardly scatters. A position's is learned.
	SlowShare float64

	// Admit, if set, completes a measurement as it comes in.
	Admit func(*Measurement)
	// Prepare, if set, brings its states up to a measurement.
	Prepare func(*Inputs, *bank.Bank, *Measurement)
	// Observe sets the residual and the Jacobian of a measurement.
	Observe func(*Sensor, *Measurement, *ins.Observation)
	// TakeOffset is for a source that HasOffset. It takes that afresh from a measurement.
	TakeOffset func(*Inputs, *bank.Bank, *Measurement)
	// Supplement, if set, follows each update, to make up for what the measurement lacks.
	Supplement func(*bank.Bank, *Measurement)
}

// TracksGround reports whether the source sees the motion over the ground, as GNSS does.
func (s *Source) TracksGround() bool { return s.Measures == Position || s.Measures == GroundVelocity }

// InBody reports whether it measures in the vehicle's axes, and so ties nothing to the Earth's.
// Such a source is fast and late: it is averaged, and compared with the state run back.
func (s *Source) InBody() bool { return s.Measures == BodyVelocity || s.Measures == WheelVelocity }

// GivesVelocity reports whether it measures one, in any axes.
func (s *Source) GivesVelocity() bool { return s.Measures == GroundVelocity || s.InBody() }

// GivesMotion reports whether it measures a place or a velocity.
func (s *Source) GivesMotion() bool {
	return s.Measures == Position || s.Measures == Pose || s.GivesVelocity()
}

// HasOffset reports whether it measures only up to an offset, which is too little to start the filter on.
func (s *Source) HasOffset() bool { return s.Measures == Field || s.Measures == Height }

// Measurement is one reading of an input, as nav.Measurement describes it.
type Measurement struct {
	Source     *Source
	Input      int
	Time       time.Duration
	Value      lie.Vec3
	Covariance lie.Mat3
	Measured   [3]bool
	Lever      lie.Vec3
	Axes       lie.Mat3
	YawRate    float64

	AngleVariance lie.Vec3
	Frame         *earth.Frame

	Count        int      // of readings averaged into it
	Repeat       bool     // its value is exactly that of the reading before
	baseline     bool     // it is a fix whose antenna lies clear of another that has just had one
	grade        int      // readings of one grade err alike
	acceleration lie.Vec3 // from which its delay is learned; in the body, and zero unless it is clear of its noise
	lagSigma     float64  // what a velocity that lags the fixes adds to its noise
	past         past
	slowSigma    float64 // if set, that of its slow error
	unrest       float64 // the variance by which that error has changed
}

// Sensor is the place of a measurement's source, and how it moves, for one state.
type Sensor struct {
	states.Point
	Layout *states.Layout
	Frame  *states.Frame
	Drift  float64 // of that frame
	// Lag is the seconds from the measurement to the state: up to an IMU step, plus whatever has been
	// learned of the delay since the measurement came. Each prediction's rate of change bridges it.
	Lag                float64
	Gyro, Acceleration lie.Vec3 // in the body
}

const (
	// clockWalk is in s/√s: a free-running clock gains up to 250 ppm.
	clockWalk = 7e-4
	// misledDelay is in s. In a turn, a heading that is a few degrees out looks like this much delay.
	misledDelay = 0.05
	// mostDelay is in s, and lies within the history that is kept.
	mostDelay = 1.5
	// leastMotionSigma is in m or m/s. Antennas sway and clocks jitter by this much, whatever a sensor claims.
	leastMotionSigma = 0.015
)

// Due returns a measurement's time on the IMU's clock, by the delay that is known now.
func (m *Measurement) Due(b *bank.Bank) time.Duration {
	delay := b.Layout.Slot(m.Source.Delay).Value(&b.Best().State)
	return m.Time - imu.Seconds(min(max(delay, -mostDelay), mostDelay))
}

// LeverAt returns the sensor's place in the vehicle's axes, with what a state has learned of it.
func (m *Measurement) LeverAt(l *states.Layout, x *ins.State) lie.Vec3 {
	if m.Source.Misplaced != nil {
		return m.Lever.Add(m.Source.Misplaced(l, x))
	}
	return m.Lever
}

// ShowsYaw reports whether a measurement does so with no motion.
func (m *Measurement) ShowsYaw() bool {
	return m.Source.Measures == Yaw || m.Source.Measures == Field || m.baseline
}
