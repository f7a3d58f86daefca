package crosscheck

import (
	"math"
	"math/cmplx"

	"github.com/ct-eskf/ct_eskf/core/lie"
)

// flats finds a reading that sits at one value while the truth moves on. No fit is needed for that, and no cure exists.
type flats struct {
	frozen              [Odometry + 1]flat // by sensor
	deadZone, saturated flat
	// The sigmas that the receiver states.
	fixSigma, velocitySigma float64
	speeds                  speeds
}

type flat struct {
	suspect
	windows int // that have shown it
}

// speeds is the range of the wheels' readings, without their sign.
type speeds struct{ latest, slowest, fastest, leastStep float64 }

func (s *speeds) add(speed float64) {
	smaller := func(least, v float64) float64 {
		if v > 0 && (v < least || least == 0) {
			return v
		}
		return least
	}
	s.slowest = smaller(s.slowest, speed)
	s.leastStep = smaller(s.leastStep, math.Abs(speed-s.latest))
	s.fastest = max(s.fastest, speed)
	s.latest = speed
}

func (f *flat) count(shown bool, m Mistake) {
	if shown {
		f.Mistake = m
		f.windows++
	}
}

func (c *Checker) findFlats(w *window) {
	f := &c.flats
	speed, travels := f.groundSpeed(w, 0, mostPoints)
	wheels := w.odometry[0].linear
	rolls := wheels != nil && wheels.mean().Norm() > leastSpeed
	for _, check := range [...]struct {
		sensor         Sensor
		varies, should bool
		value          float64
	}{
		{Gyro, c.gyro.varies[2], !c.gyro.varies[2] && f.seenToTurn(w), c.gyro.value.Norm()},
		{Accelerometer, c.accel.varied(), (travels || rolls) && c.gyro.varied() && w.turns(), 0},
		{GroundVelocity, c.velocity.varied(), w.velocity != nil && w.turns() && rolls, 0},
		{Heading, c.heading.varied(), w.heading != nil && w.turns(), 0},
		{Odometry, c.odometry[0].linear.varied(), wheels != nil && w.turns() && travels && speed > 2*f.speeds.latest, 0},
	} {
		frozen := &f.frozen[check.sensor]
		frozen.count(check.should, Mistake{Sensor: check.sensor, Kind: Frozen, Value: check.value})
		if check.varies {
			frozen.windows = 0
		}
	}
	// With no rate at all, it is enough that the vehicle gets somewhere.
	if gyro := &f.frozen[Gyro]; !c.gyro.varied() && c.accel.varied() && (travels || rolls) && c.hasDriven() {
		gyro.count(true, Mistake{Sensor: Gyro, Kind: Frozen, Value: c.gyro.value.Norm()})
	}
	if wheels != nil {
		f.findLimits(w, wheels)
	}
}

// seenToTurn reports whether a sensor other than the gyro shows a turn.
func (f *flats) seenToTurn(w *window) bool {
	const (
		leastTurn = 0.4 // rad
		third     = mostPoints / 3
	)
	apart := func(s series) bool {
		return math.Abs(cmplx.Phase(level(s[:third].median())*cmplx.Conj(level(s[2*third:].median())))) > leastTurn
	}
	_, first := f.groundSpeed(w, 0, third)
	_, last := f.groundSpeed(w, 2*third, mostPoints)
	rate := w.odometry[0].yawRate
	byWheels := rate != nil && math.Abs(rate.mean().Z)*mostPoints*w.step > leastTurn
	return byWheels || w.heading != nil && apart(w.heading) || first && last && apart(w.ground())
}

// findLimits looks for wheels that sit at zero or at their fastest through the middle of the window.
func (f *flats) findLimits(w *window, wheels series) {
	const (
		from, to = (mostPoints - hopBins) / 2, (mostPoints + hopBins) / 2
		delay    = 4    // points by which the wheels may be late
		rounding = 1e-9 // m/s
		steps    = 2.5  // a smaller dead zone is the rounding of the speed
	)
	s := &f.speeds
	if s.slowest < f.deadZone.Value/2 {
		f.deadZone = flat{}
	}
	if s.fastest > f.saturated.Value {
		f.saturated = flat{}
	}
	reading := math.Abs(wheels[from].X)
	for _, v := range wheels[from-delay : to+delay] {
		if math.Abs(math.Abs(v.X)-reading) > rounding {
			return
		}
	}
	speed, travels := f.groundSpeed(w, from, to)
	crawls := reading == 0 && speed < harmlessFactor*s.slowest && s.slowest > steps*s.leastStep
	outruns := reading > 0 && reading > s.fastest-rounding && speed > harmlessFactor*reading
	f.deadZone.count(travels && crawls, Mistake{Sensor: Odometry, Kind: DeadZone, Value: s.slowest})
	f.saturated.count(travels && outruns, Mistake{Sensor: Odometry, Kind: Saturated, Value: s.fastest})
}

// groundSpeed returns the lower of the receiver's two speeds between some points, and whether that
// stands out from its errors. It is a median, since a jump is no travel.
func (f *flats) groundSpeed(w *window, from, to int) (speed float64, travels bool) {
	const (
		sigmas     = 4
		leastSigma = 0.02 // m
	)
	speed = math.Inf(1)
	noise := math.Inf(1)
	if w.fixes != nil {
		speed = length(level(w.fixes[from:to].median()))
		noise = max(f.fixSigma, leastSigma) / (float64(to-from) * w.step)
	}
	if w.velocity != nil {
		speed = min(speed, length(level(w.velocity[from:to].median())))
		noise = min(noise, f.velocitySigma)
	}
	return speed, speed > sigmas*noise
}

// fewestFlats is the windows that must show one.
const fewestFlats = 3

// suspect returns a sensor that is frozen, or nil.
func (f *flats) suspect() *suspect {
	for i := range f.frozen {
		if f.frozen[i].windows >= fewestFlats {
			return &f.frozen[i].suspect
		}
	}
	return nil
}

// limit returns a limit of the wheels' range, if they have one.
func (f *flats) limit() (_ Mistake, found bool) {
	if f.saturated.windows >= fewestFlats {
		return f.saturated.Mistake, true
	}
	return f.deadZone.Mistake, f.deadZone.windows >= fewestFlats
}

// variation notes the axes on which a quantity has ever changed.
type variation struct {
	first  lie.Vec3
	begun  bool
	varies [3]bool
}

func (v *variation) note(value lie.Vec3) {
	if !v.begun {
		v.first = value
		v.begun = true
	}
	v.varies[0] = v.varies[0] || value.X != v.first.X
	v.varies[1] = v.varies[1] || value.Y != v.first.Y
	v.varies[2] = v.varies[2] || value.Z != v.first.Z
}

func (v *variation) varied() bool { return v.varies != [3]bool{} }
