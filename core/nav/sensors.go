package nav

import (
	"math"
	"time"

	"github.com/ct-eskf/ct_eskf/core/earth"
	"github.com/ct-eskf/ct_eskf/core/lie"
)

// AddFix adds a GNSS position, made at the time t, to the first source of the kind Fix.
//
// Make the place with earth.Degrees. An altitude of NaN means that the fix has none. The sigmas are in m,
// the horizontal one for each of east and north, and must be above zero. The antenna is its lever arm from the IMU, in m.
//
// An error means that the fix was refused and has changed nothing. With nil it has yet to pass the test for outliers.
func (n *Navigator) AddFix(t time.Duration, place earth.Geodetic, horizontalSigma, verticalSigma float64, antenna lie.Vec3) error {
	m := Measurement{Time: t, Measured: [3]bool{true, true, true}, Lever: antenna}
	if math.IsNaN(place.Altitude) {
		place.Altitude, m.Measured[2], verticalSigma = 0, false, horizontalSigma
	}
	m.Value = place.ECEF()
	var p problem
	switch {
	case !(math.Abs(place.Latitude) <= math.Pi/2):
		p = problem{"its latitude is %g rad; make the place with earth.Degrees, from finite numbers", place.Latitude}
	case !(math.Abs(place.Longitude) <= 2*math.Pi):
		p = problem{"its longitude is %g rad; make the place with earth.Degrees, from finite numbers", place.Longitude}
	case place == earth.Geodetic{}:
		p = problem{"its latitude, longitude and altitude are all %g, as from a receiver with no fix; wait for one", 0}
	}
	return n.addTo(Fix, &m, lie.Vec3{X: horizontalSigma, Y: horizontalSigma, Z: verticalSigma}, p)
}

// AddGroundVelocity adds a GNSS velocity in ENU, made at the time t, to the first source of the kind GroundVelocity.
//
// The velocity and its sigma on each axis are in m/s. An upward part of NaN means that the receiver gives none.
// The antenna and the error are as in [Navigator.AddFix].
func (n *Navigator) AddGroundVelocity(t time.Duration, enu lie.Vec3, sigma float64, antenna lie.Vec3) error {
	m := Measurement{Time: t, Value: enu, Measured: [3]bool{true, true, true}, Lever: antenna}
	if math.IsNaN(enu.Z) {
		m.Value.Z, m.Measured[2] = 0, false
	}
	return n.addTo(GroundVelocity, &m, lie.Splat(sigma), problem{})
}

// AddWheelSpeed adds the forward speed of [Config.Origin], measured at the time t, to the first source of the kind Wheels.
//
// The speed and its sigma are in m/s, and the speed is negative in reverse. A sigma of 0.1 suits most wheels.
// The yaw rate is the wheels' own, in rad/s and positive to the left, or zero if they give none.
// The error is as in [Navigator.AddFix].
func (n *Navigator) AddWheelSpeed(t time.Duration, speed, sigma, yawRate float64) error {
	m := Measurement{Time: t, Value: lie.Vec3{X: speed}, Measured: [3]bool{true}, Lever: n.config.Origin, YawRate: yawRate}
	return n.addTo(Wheels, &m, lie.Splat(sigma), problem{})
}

// AddYaw adds the vehicle's yaw, as two antennas measure it at the time t, to the first source of the kind Heading.
//
// The yaw and its sigma are in rad. The yaw is zero to the east and grows toward north: it is π/2 less
// the bearing from true north. The error is as in [Navigator.AddFix].
func (n *Navigator) AddYaw(t time.Duration, yaw, sigma float64) error {
	var p problem
	if math.Abs(yaw) > 2*math.Pi {
		p = problem{"its yaw is %g rad; convert degrees to rad, and keep it within ±2π", yaw}
	}
	return n.addTo(Heading, &Measurement{Time: t, Value: lie.Vec3{X: yaw}}, lie.Splat(sigma), p)
}

// addTo gives m its source and its covariance, and adds it. P is what the caller has found wrong with it, if anything.
func (n *Navigator) addTo(kind Kind, m *Measurement, sigma lie.Vec3, p problem) error {
	n.ensureConfigured()
	if m.Source = n.config.firstSource(kind); m.Source < 0 {
		n.refuse(kind.String(), m.Time, problem{"none of the %g in Config.Sources is of this kind; add one, or leave Sources out", float64(len(n.config.Sources))})
		return n.refused
	}
	for _, s := range sigma.Array() {
		if !(s > 0 && s <= largest) {
			p = problem{"its sigma is %g; give the sensor's standard deviation, above zero", s}
		}
	}
	m.Covariance = lie.Diag(sigma.Times(sigma))
	if p.format != "" {
		n.reject(m, p)
	} else if n.add(m) {
		return nil
	}
	return n.refused
}
