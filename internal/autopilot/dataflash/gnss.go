package dataflash

import (
	"math"
	"time"

	"github.com/ct-eskf/ct_eskf/core/lie"
	"github.com/ct-eskf/ct_eskf/internal/autopilot/reading"
)

// accuraciesWithin is how long a fix waits for its GPA record, which another thread's records may precede.
const accuraciesWithin = 20 * time.Millisecond

func (s stream) gnss() decoder {
	week, ofWeek := s.column("GWk").Or(s.column("Week")), s.column("GMS").Or(s.column("TimeMS"))
	s.microseconds = s.column("TimeUS").Or(s.column("T").Times(1e3)) // here TimeMS is the time of the week
	status, used := s.column("Status"), s.column("U")
	latitude, longitude, height := s.column("Lat"), s.column("Lng"), s.column("Alt")
	speed, course, sink := s.column("Spd"), s.column("GCrs").Times(degree), s.column("VZ")
	return func(m []byte) {
		s.releaseFix()
		r := s.begin(reading.GNSS, m)
		if r == nil {
			return
		}
		r.Latitude, r.Longitude, r.AboveSea = latitude.In(m), longitude.In(m), height.In(m)
		r.FixType, r.Spare, r.UTC = uint8(status.In(m)), used.Denies(m), utcOf(week.In(m), ofWeek.In(m))
		east, north := math.Sincos(course.In(m))
		r.Vector = lie.Vec3{X: north * speed.In(m), Y: east * speed.In(m), Z: sink.In(m)}
		r.HasSpeed, r.HasClimb = speed.Present() && course.Present(), sink.Present()
		s.fix, s.fixWaits = *r, true
	}
}

func (s stream) accuracies() decoder {
	horizontal, vertical, speed := s.column("HAcc"), s.column("VAcc"), s.column("SAcc")
	hasClimb, undulation, ellipsoid := s.column("VV"), s.column("Und"), s.column("AEl")
	return func(m []byte) {
		r, fix := s.begin(reading.GNSS, m), &s.fix
		if r == nil || !s.fixWaits || r.Instance != fix.Instance {
			return
		}
		fix.HorizontalSigma, fix.VerticalSigma, fix.SpeedSigma = horizontal.In(m), vertical.In(m), speed.In(m)
		fix.HasClimb = fix.HasClimb && !hasClimb.Denies(m)
		fix.Separation = -undulation.In(m) // ArduPilot's sign is the opposite of NMEA's
		if height := ellipsoid.In(m); height != 0 {
			fix.Separation = height - fix.AboveSea
		}
		s.releaseFix()
	}
}

func (p *parser) releaseFix() {
	if p.fixWaits {
		p.fixWaits = false
		p.emit(&p.fix)
	}
}

// utcOf converts GPS time, and gives 0 before the receiver knows it.
func utcOf(week, milliseconds float64) time.Duration {
	const (
		gpsEpoch    = 315_964_800 // s since 1970
		weekSeconds = 7 * 24 * 3600
		leapsBy2009 = 15 // older than any such log
	)
	if !(week > 0) {
		return 0
	}
	seconds := gpsEpoch + week*weekSeconds - leapsBy2009
	for _, leap := range [...]float64{1_341_100_800, 1_435_708_800, 1_483_228_800} { // July 2012, July 2015, January 2017
		if seconds+milliseconds/1e3 > leap {
			seconds--
		}
	}
	return reading.Microseconds(seconds*1e6 + milliseconds*1e3)
}
