package fleet

import (
	"math"
	"slices"

	"github.com/ct-eskf/ct_eskf/core/lie"
	"github.com/ct-eskf/ct_eskf/internal/sim"
)

// fault is one way in which a robot can fail.
type fault struct {
	name              string
	topics            []string // that it is on
	shortest, longest float64  // s
	applies           func(*Robot) bool
	steers            bool // lay also changes the robot's script for the time of the fault
	lay               func(*Robot, dice) sim.Fault
}

func always(*Robot) bool        { return true }
func hasFixes(r *Robot) bool    { return r.Fix.Rate > 0 }
func hasVelocity(r *Robot) bool { return hasFixes(r) && r.Doppler.Rate > 0 }
func hasWheels(r *Robot) bool   { return hasFixes(r) && r.Wheels.Rate > 0 }

// These are for faults that change the script, which a recorded motion does not have.
func steerable(r *Robot) bool      { return r.Motion == nil }
func steersWheels(r *Robot) bool   { return steerable(r) && hasWheels(r) }
func spinsOnTheSpot(r *Robot) bool { return steerable(r) && r.speed < 3 }

var (
	onGNSS     = []string{sim.FixTopic, sim.DopplerTopic}
	onFixes    = []string{sim.FixTopic}
	onVelocity = []string{sim.DopplerTopic}
	onWheels   = []string{sim.WheelsTopic}
	onIMU      = []string{sim.IMUTopic}
)

var noGNSS = fault{"no GNSS", onGNSS, 10, 45, hasFixes, false, func(*Robot, dice) sim.Fault { return sim.Silence().On(onGNSS...) }}

var faults = []fault{
	noGNSS,
	{"a wild fix", onFixes, 1, 1, hasFixes, false, func(_ *Robot, d dice) sim.Fault { return sim.FalseFixes(d.offset(15, 100)) }},
	{"false fixes", onFixes, 5, 20, hasFixes, false, func(_ *Robot, d dice) sim.Fault { return sim.FalseFixes(d.offset(20, 700)) }},
	{"a frozen fix", onFixes, 10, 45, hasFixes, false, func(*Robot, dice) sim.Fault { return sim.Frozen() }},
	{"a biased velocity", onVelocity, 30, 60, hasVelocity, false, func(_ *Robot, d dice) sim.Fault { return sim.VelocityBias(d.offset(0.05, 1)) }},
	{"reflections while parked", onFixes, 15, 50, steersWheels, true, reflections},
	{"slipping wheels", onWheels, 10, 40, hasWheels, false, func(_ *Robot, d dice) sim.Fault { return sim.Slip(d.between(0.1, 0.4), 0) }},
	{"spinning wheels", onWheels, 15, 40, steersWheels, true, spinningWheels},
	{"a ferry", onWheels, 30, 50, steersWheels, true, ferry},
	{"silent wheels", onWheels, 10, 40, hasWheels, false, func(*Robot, dice) sim.Fault { return sim.Silence().On(sim.WheelsTopic) }},
	{"an IMU gap", onIMU, 0.5, 5, always, false, func(*Robot, dice) sim.Fault { return sim.Silence().On(sim.IMUTopic) }},
	{"IMU spikes", onIMU, 30, 60, always, false, func(r *Robot, _ dice) sim.Fault { return sim.Spikes(int(10 * r.IMU.Rate)) }},
	{"a saturated gyro", onIMU, 6, 6, spinsOnTheSpot, true, saturation},
}

// mayFail gives half of the robots a fault.
func (r *Robot) mayFail(d dice) {
	if d.chance(0.5) {
		r.fail(d)
	}
}

// fail begins one from a third to a half of the way through the drive.
func (r *Robot) fail(d dice) {
	possible := slices.DeleteFunc(slices.Clone(faults), func(f fault) bool { return !f.applies(r) })
	f := possible[d.IntN(len(possible))]
	from := d.between(r.duration/3, r.duration/2)
	r.lay(d, f, from, from+d.between(f.shortest, f.longest))
}

func (r *Robot) lay(d dice, f fault, from, to float64) {
	r.Fault, r.faultTopics, r.FaultFrom, r.FaultTo = f.name, f.topics, from, to
	laid := f.lay(r, d) // it may move the fault
	r.Faults = []sim.Fault{laid.Between(r.FaultFrom, r.FaultTo)}
}

// offset is horizontal.
func (d dice) offset(least, most float64) lie.Vec3 {
	sin, cos := math.Sincos(d.within(math.Pi))
	return lie.Vec3{X: cos, Y: sin}.Scale(d.logUniform(least, most))
}

// interrupt puts legs into the script at the first change of leg from the fault's start on,
// and moves the fault there.
func (r *Robot) interrupt(legs ...sim.Leg) {
	at := 1
	for length(r.Script[:at]) < r.FaultFrom {
		at++
	}
	shift := length(r.Script[:at]) - r.FaultFrom
	r.FaultFrom += shift
	r.FaultTo += shift
	r.Script = sim.Repeat(r.duration, slices.Insert(r.Script, at, legs...)...)
}

// halt stops the robot, and begins the fault once it stands.
func (r *Robot) halt(legs ...sim.Leg) {
	braking := 3 + r.speed
	r.interrupt(slices.Concat([]sim.Leg{sim.Stand(braking)}, legs)...)
	r.FaultFrom += braking
	r.FaultTo += braking
}

func reflections(r *Robot, d dice) sim.Fault {
	r.halt(sim.Stand(r.FaultTo - r.FaultFrom))
	return sim.FalseFixes(d.offset(3, 17))
}

func spinningWheels(r *Robot, _ dice) sim.Fault {
	r.interrupt(sim.Stand(r.FaultTo - r.FaultFrom))
	return sim.WheelsRead(min(r.speed, 3))
}

func ferry(r *Robot, d dice) sim.Fault {
	const docking = 4 // s
	r.halt(sim.Stand(r.FaultTo-r.FaultFrom-docking).InWind(d.offset(0.5, 3)), sim.Stand(docking))
	return sim.WheelsRead(0)
}

// saturation spins the robot faster than its gyro's range of 125°/s.
func saturation(r *Robot, d dice) sim.Fault {
	r.halt(sim.Turn(4, 0, d.sign()*d.between(10, 14)), sim.Stand(2))
	return sim.Saturate(125 * sim.Degree)
}
