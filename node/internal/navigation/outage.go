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

	lastWheels     time.Duration // the wheels' latest
	driven, turned float64       // by them
}

// hasLeftParking takes the wheels' way and turn. The limits are more than their noise at rest adds up to.
func hasLeftParking(metres, radians float64) bool {
	const mostWay, mostTurn = 0.3, 0.05
	return math.Abs(metres) > mostWay || math.Abs(radians) > mostTurn
}

// followOutage takes a time at which the IMU is silent. Wheels that fall silent too cannot confirm the parking.
func (f *Filter) followOutage(t time.Duration) {
	o := &f.outage
	if !o.begun {
		*o = outage{begun: true, parking: f.parking(), lastWheels: t}
	}
	if f.hasWheels && t-o.lastWheels > nav.History {
		o.parking = nil
	}
}

func (o *outage) addWheelReading(m *nav.Measurement) {
	if o.parking == nil {
		return
	}
	dt := min(max(m.Time-o.lastWheels, 0).Seconds(), 1)
	o.driven += m.Value.X * dt
	o.turned += m.YawRate * dt
	o.lastWheels = m.Time
	if hasLeftParking(o.driven, o.turned) {
		o.parking = nil
	}
}

// endOutage begins again from the parking, if bridging the gap has cost the heading.
func (f *Filter) endOutage(t time.Duration) {
	const looseHeading = 0.2 // rad, as a sigma
	f.followOutage(t)
	parking := f.outage.parking
	f.outage = outage{}
	if parking == nil || f.Phase() == nav.Idle {
		return
	}
	if e := f.navigator.Estimate(f.config.Datum.Frame(), f.baseLeverArm()); e.Pose.Angular.Z.Z < looseHeading*looseHeading {
		return
	}
	f.endRun()
	s := f.startFromEstimate()
	s.calibration, s.parking = f.Learned().Calibration, parking
	f.recalled.Parking = parking
	f.begin(s)
	f.countReset("the IMU resumed after a gap while the vehicle was parked")
}
