package mapping

import (
	"math"
	"time"

	"github.com/ct-eskf/ct_eskf/msgs"
)

// NavSatFix's constants.
const (
	statusNoFix, statusFix, statusAugmented, statusRTK = -1, 0, 1, 2
	covarianceDiagonal                                 = 2
	serviceGPS                                         = 1
)

// fill puts the decoded values into the standard message, and reports whether there is one to give.
func (t *Translator) fill(stamp time.Duration) bool {
	if m, isFix := t.out.(*msgs.NavSatFix); isFix {
		return t.fillFix(m)
	}
	if t.fixStatus() == statusNoFix {
		return false
	}
	switch m := t.out.(type) {
	case *msgs.Imu:
		return t.fillIMU(m, stamp)
	case *msgs.TwistWithCovarianceStamped:
		return t.fillVelocity(&m.Twist)
	case *msgs.Odometry:
		return t.fillWheels(&m.Twist)
	case *msgs.MagneticField:
		m.Field = t.vector(&t.field, 0)
		return t.isNew(m.Field)
	case *msgs.FluidPressure:
		m.Pressure = t.number(&t.pressure, 0)
		return t.isNew(msgs.Vector3{X: m.Pressure})
	}
	return false
}

// isNew is false of empty cells, and of a repeat that is to count once.
func (t *Translator) isNew(v msgs.Vector3) bool {
	values := [3]float64{v.X, v.Y, v.Z}
	if math.IsNaN(v.X+v.Y+v.Z) || t.once && values == t.last {
		return false
	}
	t.last = values
	return true
}

// vector is zero if the value is not given.
func (t *Translator) vector(v *value, interval float64) msgs.Vector3 {
	if !v.given() {
		return msgs.Vector3{}
	}
	if !v.perSample {
		interval = 1
	}
	return msgs.Vector3{X: t.number(v, 0) / interval, Y: t.number(v, 1) / interval, Z: t.number(v, 2) / interval}
}

func (t *Translator) fillIMU(m *msgs.Imu, stamp time.Duration) bool {
	own := &t.gyro
	if t.sensor == Accelerometer {
		own = &t.accel
	}
	if !t.isNew(t.vector(own, 1)) {
		return false
	}
	interval := t.intervals.next(stamp)
	if interval == 0 && (t.gyro.perSample || t.accel.perSample) {
		return false
	}
	m.OrientationCovariance[0] = -1 // ROS's mark for none
	m.AngularVelocity, m.LinearAcceleration = t.vector(&t.gyro, interval), t.vector(&t.accel, interval)
	return true
}

func (t *Translator) fillFix(m *msgs.NavSatFix) bool {
	m.Latitude = t.degrees(&t.latitude, 0)
	m.Longitude = t.degrees(&t.longitude, 1)
	if m.Status, m.Service = t.fixStatus(), serviceGPS; !t.isNew(msgs.Vector3{X: m.Latitude, Y: m.Longitude}) {
		return false
	}
	if m.Altitude = t.number(&t.altitude, 0); m.Altitude == 0 && len(t.altitude.fields) > 1 {
		m.Altitude = t.number(&t.altitude, 1)
	}
	m.PositionCovariance, m.PositionCovarianceType = [9]float64{}, 0
	if east, north, up := t.variances(); east > 0 && north > 0 {
		const verticalDilution = 2 // the usual ratio of a fix's vertical error to its horizontal
		if !(up > 0) {
			up = verticalDilution * verticalDilution * east
		}
		m.PositionCovariance, m.PositionCovarianceType = [9]float64{0: east, 4: north, 8: up}, covarianceDiagonal
	}
	return true
}

func (t *Translator) degrees(v *value, axis int) float64 {
	angle := degreesOf(t.number(v, 0), v.unit)
	if t.hemisphere.given() && t.isSouthOrWest(t.hemisphere.fields[axis]) {
		return -math.Abs(angle)
	}
	return angle
}

// isSouthOrWest reads a hemisphere's letter, which may be a string or a character's code.
func (t *Translator) isSouthOrWest(field int) bool {
	letter := t.decoder.Number(field)
	if t.decoder.IsText(field) && len(t.decoder.Text(field)) > 0 {
		letter = float64(t.decoder.Text(field)[0])
	}
	return letter == 'S' || letter == 'W'
}

func (t *Translator) variances() (east, north, up float64) {
	if t.variance.given() {
		return t.number(&t.variance, 0), t.number(&t.variance, 1), t.number(&t.variance, 2)
	}
	squared := func(i int) float64 { return math.Pow(max(t.number(&t.sigma, i), 0), 2) }
	if len(t.sigma.fields) == 3 {
		return squared(0), squared(1), squared(2)
	}
	return squared(0), squared(0), squared(1)
}

func (t *Translator) fillVelocity(m *msgs.TwistWithCovariance) bool {
	m.Linear = msgs.Vector3{X: t.number(&t.enu, 0), Y: t.number(&t.enu, 1)}
	if !t.enu.given() {
		east, north := math.Sincos(t.number(&t.course, 0))
		m.Linear.X, m.Linear.Y = east*t.meanSpeed(), north*t.meanSpeed()
	}
	if up := t.number(&t.enu, 2); !math.IsNaN(up) { // 0 is how drivers mark one that was not measured
		m.Linear.Z = up
	}
	variance := t.speedVariance()
	m.Covariance = [36]float64{0: variance, 7: variance, 14: variance}
	return t.isNew(m.Linear)
}

func (t *Translator) fillWheels(m *msgs.TwistWithCovariance) bool {
	m.Linear.X, m.Angular.Z, m.Covariance[0] = t.meanSpeed(), 0, t.speedVariance()
	if rate := t.number(&t.yawRate, 0); !math.IsNaN(rate) {
		m.Angular.Z = rate
	}
	return t.isNew(m.Linear)
}

func (t *Translator) meanSpeed() (mean float64) {
	for i := range t.speed.fields {
		mean += t.number(&t.speed, i) / float64(len(t.speed.fields))
	}
	return mean
}

// speedVariance is 0 if none is stated.
func (t *Translator) speedVariance() float64 {
	if sigma := t.number(&t.speedSigma, 0); sigma > 0 {
		return sigma * sigma
	}
	return 0
}

// fixStatus is statusNoFix for any sensor whose message says that it is not valid.
func (t *Translator) fixStatus() int8 {
	for i, field := range t.valid.fields {
		isSet := math.Mod(t.decoder.Number(field), 2) == 1
		if negated := t.valid.factors[i] < 0; isSet == negated {
			return statusNoFix
		}
	}
	if code := t.number(&t.status, 0); !math.IsNaN(code) {
		return FixStatus(t.status.unit, code, t.number(&t.status, 1))
	}
	return statusFix
}

// FixStatus turns a receiver's code into NavSatStatus's. Only u-blox has a second one: NavPVT's flags, or the carrier's solution.
func FixStatus(convention string, code, second float64) int8 {
	const carrierFlags, lastCarrierCode = 64, 2
	switch {
	case convention == "ros":
		return int8(min(max(code, statusNoFix), statusRTK))
	case convention == "nmea" && (code == 1 || code == 3), convention == "mavlink" && code == 3:
		return statusFix
	case convention == "nmea" && (code == 2 || code == 9), convention == "mavlink" && code == 4:
		return statusAugmented
	case convention == "nmea" && (code == 4 || code == 5), convention == "mavlink" && (code == 5 || code == 6):
		return statusRTK
	case convention != "ublox" || code != 3 && code != 4:
		return statusNoFix
	case second >= carrierFlags || second == lastCarrierCode:
		return statusRTK
	}
	return statusFix
}
