package sensor

import (
	"math"

	"github.com/ct-eskf/ct_eskf/msgs"
	"github.com/ct-eskf/ct_eskf/node/internal/finding"
	"github.com/ct-eskf/ct_eskf/node/internal/input"
)

// The values of NavSatStatus, which GPSStatus shares, and those that it adds.
const (
	statusNoFix    = -1
	statusFix      = 0
	statusSBAS     = 1
	statusGBAS     = 2
	statusDGPS     = 18
	statusRTKFixed = 19
	statusRTKFloat = 20
	statusWAAS     = 33
)

const (
	sourceGPS              = 1   // the same bit in GPSStatus's sources and NavSatStatus's services
	covarianceApproximated = 1   // NavSatFix's COVARIANCE_TYPE_APPROXIMATED
	mostSeparation         = 120 // m; the geoid lies within 107 m of the ellipsoid
)

// A GPSFix's errors hold 95 % of a normal distribution, which is so many sigmas.
const (
	sigmasOnALine  = 1.96
	sigmasInAPlane = 2.448
)

var seaLevel = &finding.Problem{
	Code:  "sea-level",
	Level: finding.Info,
	Cause: "most drivers give a GPSFix's altitude above sea level, and if so the altitudes published are above sea level too",
	Cure:  "for altitudes on the ellipsoid, or with a datum that is, set gnss_fix.geoid_separation",
}

// handleGPSFix takes the position as a NavSatFix's, and hands the rest to the GNSS velocity.
func (f *fix) handleGPSFix(m *msgs.GPSFix) input.Reason {
	separation := f.params.geoidSeparation
	position := navSatFixOf(m, separation)
	why := f.handleNavSatFix(&position)
	if why != input.Pending {
		return why
	}
	if separation == 0 && !f.Reported(seaLevel) {
		f.Report(seaLevel)
	}
	if f.isFirst() {
		f.receiver.velocity.offer(f.Sensor, m)
	}
	return why
}

func navSatFixOf(m *msgs.GPSFix, geoidSeparation float64) msgs.NavSatFix {
	position := msgs.NavSatFix{
		Header:                 m.Header,
		Status:                 navSatStatusOf(m.Status),
		Service:                m.PositionSource & sourceGPS,
		Latitude:               m.Latitude,
		Longitude:              m.Longitude,
		Altitude:               m.Altitude + geoidSeparation,
		PositionCovariance:     m.PositionCovariance,
		PositionCovarianceType: m.PositionCovarianceType,
	}
	stated := m.PositionCovarianceType != covarianceUnknown && m.PositionCovariance[0] > 0
	if !stated {
		position.PositionCovariance = covarianceOfErrors(m)
		position.PositionCovarianceType = covarianceApproximated
	}
	return position
}

func navSatStatusOf(status int16) int8 {
	switch status {
	case statusUnset: // copied from a NavSatFix
		return statusUnset
	case statusSBAS, statusWAAS:
		return statusSBAS
	case statusGBAS, statusDGPS, statusRTKFixed, statusRTKFloat:
		return statusGBAS
	}
	if status < 0 {
		return statusNoFix
	}
	return statusFix
}

// covarianceOfErrors leaves zero where the message states no error.
func covarianceOfErrors(m *msgs.GPSFix) [9]float64 {
	horizontal := sigmaOf(m.ErrHorz, sigmasInAPlane)
	if horizontal == 0 {
		horizontal = sigmaOf(m.Err, sigmasInAPlane) // where gpsd_client puts it
	}
	vertical := sigmaOf(m.ErrVert, sigmasOnALine)
	if vertical == 0 {
		vertical = verticalDilution * horizontal
	}
	return [9]float64{0: horizontal * horizontal, 4: horizontal * horizontal, 8: vertical * vertical}
}

// sigmaOf returns zero for a bound that is unknown, which drivers mark with 0, -1 or NaN.
func sigmaOf(bound, sigmas float64) float64 {
	const huge = 1e6 // disowns any axis, and is still finite when squared
	if !(bound > 0) {
		return 0
	}
	return math.Min(bound/sigmas, huge)
}
