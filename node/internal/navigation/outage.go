package navigation

import (
	"math"
	"time"

	"github.com/ct-eskf/ct_eskf/core/nav"
)

// outage is a silence of the IMU while other sensors go on. A vehicle that is parked through it
// is like one that is switched off, and gets its heading back in the same way.
type outage struct {
	begun   bool
	parking *nav.Parking // nil unless it has stood all along

	heard          time.Duration // the wheels' latest
	driven, turned float64       // by them
}

func (f *Filter) beginOutage() {
	if !f.outage.begun {
		f.outage = outage{begun: true, parking: f.parking()}
	}
}

func (o *outage) hearWheels(m *nav.Measurement) {
	const (
		mostWay  = 0.3  // m; more than the noise of wheels at rest adds up to
		mostTurn = 0.05 // rad, likewise
	)
	if o.parking == nil {
		return
	}
	if o.heard != 0 {
		dt := min((m.Time - o.heard).Abs().Seconds(), 1)
		o.driven += m.Value.X * dt
		o.turned += m.YawRate * dt
	}
	o.heard = m.Time
	if math.Abs(o.driven) > mostWay || math.Abs(o.turned) > mostTurn {
		o.parking = nil
	}
}

// endOutage begins again from the parking, if bridging the gap has cost the heading.
func (f *Filter) endOutage() {
	const looseHeading = 0.2 // rad, as a sigma
	parking := f.outage.parking
	f.outage = outage{}
	if parking == nil || f.Phase() == nav.Idle {
		return
	}
	if e := f.navigator.Estimate(f.config.Datum.Frame(), f.baseLeverArm()); e.Pose.Angular.Z.Z < looseHeading*looseHeading {
		return
	}
	f.endRun()
	s := f.carriedStart()
	s.calibration, s.parking = f.Learned().Calibration, parking
	f.recalled.Parking = parking
	f.begin(s)
	f.countReset("the IMU has come back to a parked vehicle")
}
