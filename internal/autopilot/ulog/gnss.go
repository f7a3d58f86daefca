package ulog

import (
	"github.com/ct-eskf/ct_eskf/internal/autopilot/reading"
)

type placeColumns struct{ latitude, longitude, aboveSea, horizontal, vertical reading.Column }

func (c *placeColumns) in(m []byte) reading.Place {
	return reading.Place{
		Latitude: c.latitude.In(m), Longitude: c.longitude.In(m), AboveSea: c.aboveSea.In(m),
		HorizontalSigma: c.horizontal.In(m), VerticalSigma: c.vertical.In(m),
	}
}

// gnss reads a receiver. Up to PX4 1.14 its place is in integers, under other names.
func (s stream) gnss(l *layout) decoder {
	place := placeColumns{
		l.column("latitude_deg").Or(l.column("lat").Times(1e-7)),
		l.column("longitude_deg").Or(l.column("lon").Times(1e-7)),
		l.column("altitude_msl_m").Or(l.column("alt").Times(1e-3)),
		l.column("eph"), l.column("epv"),
	}
	ellipsoid := l.column("altitude_ellipsoid_m").Or(l.column("alt_ellipsoid").Times(1e-3))
	velocity, velocityValid := l.triple("vel_n_m_s", "vel_e_m_s", "vel_d_m_s"), l.column("vel_ned_valid")
	speedSigma := l.column("s_variance_m_s") // not a variance
	fixType, utc, utcRelative := l.column("fix_type"), l.column("time_utc_usec"), l.column("timestamp_time_relative")
	antenna := l.triple("antenna_offset_x", "antenna_offset_y", "antenna_offset_z")
	if !place.latitude.Present() || !place.longitude.Present() {
		return nil
	}
	return func(m []byte) {
		r := s.begin(reading.GNSS, m)
		r.Place, r.FixType = place.in(m), uint8(fixType.In(m))
		if height := ellipsoid.In(m); height != 0 { // some drivers never fill it in
			r.Separation = height - r.AboveSea
		}
		r.Vector, r.SpeedSigma = velocity.In(m), speedSigma.In(m)
		r.HasSpeed = velocity.Present() && !velocityValid.Denies(m)
		r.HasClimb = r.HasSpeed
		if at := reading.Microseconds(utc.In(m)); at > 0 {
			r.UTC = at + r.Time - reading.Microseconds(s.published.In(m)+utcRelative.In(m))
		}
		// The chosen receiver's arm goes before that of the first one.
		if i := s.source.Instance; antenna.Present() && (!s.source.Fallback || !s.statedArm[i]) {
			s.facts.Antennas[i], s.statedArm[i] = antenna.In(m), true
		}
		s.emit(r)
	}
}
