package autopilot

import (
	"time"

	"github.com/ct-eskf/ct_eskf/internal/autopilot/reading"
	"github.com/ct-eskf/ct_eskf/internal/bag"
	"github.com/ct-eskf/ct_eskf/msgs"
)

// NavSatFix's constants.
const (
	statusNoFix, statusFix, statusAugmented, statusRTK = -1, 0, 1, 2
	covarianceApproximated, covarianceDiagonal         = 1, 2
	serviceGPS                                         = 1
)

// encoder turns readings, in order of time, into the messages of one Read.
type encoder struct {
	plan    *plan
	indices [topicCount]int // among the topics asked for, or -1
	visit   func(bag.Message) error
	err     error // visit's

	separation float64
	arrival    time.Duration
	last       [reading.Kinds]time.Duration

	// These are reused, so that a message costs no allocation.
	data     []byte
	imu      msgs.Imu
	fix      msgs.NavSatFix
	velocity msgs.TwistWithCovarianceStamped
	field    msgs.MagneticField
	pressure msgs.FluidPressure
	attitude msgs.QuaternionStamped
}

func newEncoder(p *plan, visit func(bag.Message) error) *encoder {
	e := &encoder{plan: p, visit: visit, separation: p.separation}
	for t := range e.indices {
		e.indices[t] = -1
	}
	e.imu.OrientationCovariance[0] = -1 // ROS's mark for none
	return e
}

// wants is always true of the receiver, whose geoid the autopilot's own position needs too.
func (e *encoder) wants(r *reading.Reading) bool {
	return indexOf(r.Source) == e.plan.primary[r.Kind] && (r.Kind == reading.GNSS || e.indices[topicOf[r.Kind]] >= 0)
}

func (e *encoder) send(t topic, m msgs.Message) {
	if e.indices[t] >= 0 && e.err == nil {
		e.data = msgs.Append(e.data[:0], m)
		e.err = e.visit(bag.Message{Topic: e.indices[t], Arrival: e.arrival, Data: e.data})
	}
}

func (e *encoder) transforms(start time.Duration) {
	e.arrival = start
	e.send(transformsTopic, &msgs.TFMessage{Transforms: []msgs.TransformStamped{{
		Header:       msgs.Header{Stamp: msgs.TimeAt(start), FrameID: bodyFrame},
		ChildFrameID: antennaFrame,
		Translation:  forwardLeftUp(e.plan.antenna),
		Rotation:     msgs.Quaternion{W: 1},
	}}})
}

func (e *encoder) encode(r *reading.Reading) {
	if r.Time == e.last[r.Kind] { // logged twice
		return
	}
	e.last[r.Kind] = r.Time
	stamp := r.Time + e.plan.shift
	e.arrival = max(e.arrival, stamp) // a full queue lets a reading out early
	header := msgs.Header{Stamp: msgs.TimeAt(stamp), FrameID: bodyFrame}
	switch r.Kind {
	case reading.IMU:
		e.imu.Header, e.imu.AngularVelocity, e.imu.LinearAcceleration = header, forwardLeftUp(r.Rate), forwardLeftUp(r.Vector)
		e.send(imuTopic, &e.imu)
	case reading.GNSS:
		header.FrameID = antennaFrame
		if hasSeparation(r) {
			e.separation = r.Separation
		}
		e.send(fixTopic, e.fixAt(header, &r.Place, statusOf(r)))
		if hasVelocity(r) {
			e.send(velocityTopic, e.velocityOf(header, r))
		}
	case reading.Field:
		e.field.Header, e.field.Field = header, forwardLeftUp(r.Vector)
		e.send(fieldTopic, &e.field)
	case reading.Pressure:
		e.pressure.Header, e.pressure.Pressure = header, r.Pascals
		e.send(pressureTopic, &e.pressure)
	case reading.Attitude:
		header.FrameID = earthFrame
		e.attitude.Header, e.attitude.Quaternion = header, rosAttitude(r.Rotation)
		e.send(attitudeTopic, &e.attitude)
	case reading.Estimate:
		e.send(positionTopic, e.fixAt(header, &r.Place, statusFix))
	}
}

func statusOf(r *reading.Reading) int8 {
	switch {
	case !r.HasFix():
		return statusNoFix
	case r.FixType >= reading.FixRTKFloat:
		return statusRTK
	case r.FixType == reading.FixDifferential:
		return statusAugmented
	}
	return statusFix
}

func (e *encoder) fixAt(header msgs.Header, p *reading.Place, status int8) *msgs.NavSatFix {
	const verticalDilution = 2 // the usual ratio of a fix's vertical error to its horizontal
	e.fix = msgs.NavSatFix{
		Header: header, Status: status, Service: serviceGPS,
		Latitude: p.Latitude, Longitude: p.Longitude, Altitude: p.AboveSea + e.separation,
	}
	if across, up := p.HorizontalSigma, p.VerticalSigma; isPositive(across) {
		e.fix.PositionCovarianceType = covarianceDiagonal
		if !isPositive(up) {
			up, e.fix.PositionCovarianceType = verticalDilution*across, covarianceApproximated
		}
		e.fix.PositionCovariance = [9]float64{0: across * across, 4: across * across, 8: up * up}
	}
	return &e.fix
}

func (e *encoder) velocityOf(header msgs.Header, r *reading.Reading) *msgs.TwistWithCovarianceStamped {
	e.velocity = msgs.TwistWithCovarianceStamped{Header: header}
	twist := &e.velocity.Twist
	if twist.Linear = eastNorthUp(r.Vector); !r.HasClimb {
		twist.Linear.Z = 0 // as drivers mark one that was not measured
	}
	if isPositive(r.SpeedSigma) {
		variance := r.SpeedSigma * r.SpeedSigma
		twist.Covariance = [36]float64{0: variance, 7: variance, 14: variance}
	}
	return &e.velocity
}
