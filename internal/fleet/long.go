package fleet

import "github.com/ct-eskf/ct_eskf/internal/sim"

// These robots work for long, and most of that time shows the filter nothing new. Their IMUs are slow, to save time.

const (
	minute = 60
	hour   = 60 * minute
)

// drawRow drives straight for ten minutes, and then turns. A third lose GNSS as they do.
func drawRow(seed uint64) *Robot {
	r, d := newRobot(seed, rowDice)
	v := r.drawKind(d, groundVehicles)
	r.roam(d, v, d.oneOf(0, minute))
	r.Script = append(r.Script, sim.Straight(10*minute, r.speed))
	end := length(r.Script)
	r.Script = append(r.Script, sim.Turn(10+r.speed, 0.5*r.speed, d.sign()*90*sim.Degree))
	r.roam(d, v, end+2*minute)
	r.duration = length(r.Script)
	r.describe("a row until %.0f s", end)
	r.drawAntenna(d)
	r.drawSensors(d, 20, 50, 50, 100)
	if hasFixes(r) && d.chance(1.0/3) {
		r.lay(d, noGNSS, end, end+30)
	}
	return r
}

// drawStop parks for five minutes to an hour, between two drives. A third of those with wheels have no GNSS meanwhile.
func drawStop(seed uint64) *Robot {
	r, d := newRobot(seed, stopDice)
	v := r.drawKind(d, groundVehicles)
	r.roam(d, v, 90)
	from := length(r.Script)
	r.Script = append(r.Script, sim.Stand(d.logUniform(5*minute, hour)))
	to := length(r.Script)
	r.roam(d, v, to+2*minute)
	r.duration = length(r.Script)
	r.describe("parked from %.0f to %.0f s", from, to)
	r.drawAntenna(d)
	r.drawSensors(d, 20, 50)
	r.drawRest(d)
	if hasWheels(r) && d.chance(1.0/3) {
		r.lay(d, noGNSS, from+minute, to)
	}
	return r
}

// drawDay works for eight hours, with breaks. None has a fault, which would hide a whole day's false warnings.
func drawDay(seed uint64) *Robot {
	r, d := newRobot(seed, dayDice)
	v := r.drawKind(d, groundVehicles)
	r.duration = 8 * hour
	for length(r.Script) < r.duration {
		r.roam(d, v, length(r.Script)+d.between(20*minute, 90*minute))
		r.Script = append(r.Script, sim.Stand(d.logUniform(2*minute, 45*minute)))
	}
	r.Script = sim.Repeat(r.duration, r.Script...)
	r.describe("a working day")
	r.drawAntenna(d)
	r.drawSensors(d, 20)
	r.Wheels.Rate = min(r.Wheels.Rate, 20)
	r.drawRest(d)
	return r
}

// drawRest says what wheels report while they stand: zero, a rounding error, or their noise.
func (r *Robot) drawRest(d dice) {
	if !hasAnyWheels(r) {
		return
	}
	switch d.IntN(3) {
	case 0:
		r.Wheels.Residue = 5e-14
		r.describe("wheels rest at %g", r.Wheels.Residue)
	case 1:
		r.Wheels.Encoders = false
		r.describe("wheels noisy at rest")
	}
}
