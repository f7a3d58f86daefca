package fleet

import (
	"math"
	"slices"

	"github.com/ct-eskf/ct_eskf/core/lie"
	"github.com/ct-eskf/ct_eskf/internal/sim"
)

// vehicle is a kind of robot. Its manoeuvre gives the next few legs of its drive.
type vehicle struct {
	name             string
	slowest, fastest float64 // m/s
	onGround         bool
	sway             float64 // rad at most
	manoeuvre        func(d dice, speed float64) []sim.Leg
}

var (
	groundVehicles = []vehicle{
		{"mower", 0.1, 0.8, true, 0, mow},
		{"rover", 0.2, 3, true, 0, rove},
		{"car", 4, 30, true, 0, drive},
	}
	boat       = vehicle{"boat", 0.5, 8, false, 0.1, sail}
	multirotor = vehicle{"multirotor", 1, 12, false, 0.03, hop}
	aircraft   = vehicle{"aircraft", 14, 30, false, 0.02, fly}
	vehicles   = slices.Concat(groundVehicles, []vehicle{boat, multirotor, aircraft})
)

// drawVehicle draws one that manoeuvres all the time.
func (r *Robot) drawVehicle(d dice, kinds []vehicle) {
	r.duration = usualDuration
	r.roam(d, r.drawKind(d, kinds), r.duration)
	r.Script = sim.Repeat(r.duration, r.Script...)
	r.drawAntenna(d)
}

// drawKind also draws its speed, and whether it starts at rest.
func (r *Robot) drawKind(d dice, kinds []vehicle) vehicle {
	v := kinds[d.IntN(len(kinds))]
	r.speed = d.logUniform(v.slowest, v.fastest)
	r.vehicle = v.name
	r.onGround = v.onGround
	r.Sway = sim.Sway{Amplitude: v.sway * d.between(0.3, 1), Period: d.between(2, 6)}
	r.describe("%s at %.2g m/s", v.name, r.speed)
	if d.chance(0.75) && v.name != "aircraft" {
		r.Script = []sim.Leg{sim.Stand(d.between(3, 20))}
	} else {
		r.describe("under way")
	}
	return v
}

// roam adds whole manoeuvres, until the script lasts at least so many seconds.
func (r *Robot) roam(d dice, v vehicle, until float64) {
	for length(r.Script) < until {
		r.Script = append(r.Script, v.manoeuvre(d, r.speed)...)
	}
}

func (r *Robot) drawAntenna(d dice) {
	r.Antenna = lie.Vec3{X: d.within(0.5), Y: d.within(0.2), Z: d.between(0.1, 1)}
}

func length(script []sim.Leg) (seconds float64) {
	for _, leg := range script {
		seconds += leg.Duration
	}
	return seconds
}

// mow drives a lane, and turns into the next.
func mow(d dice, speed float64) []sim.Leg {
	lane := sim.Straight(d.between(15, 40), speed).OnSlope(d.within(0.08), d.within(0.08))
	side := d.sign()
	if d.chance(0.5) {
		return []sim.Leg{lane, sim.Turn(8, 0.6*speed, side*math.Pi)}
	}
	spin := sim.Turn(4, 0, side*math.Pi/2)
	return []sim.Leg{lane, spin, sim.Straight(3, 0.7*speed), spin}
}

func rove(d dice, speed float64) []sim.Leg {
	legs := []sim.Leg{
		sim.Straight(d.between(5, 30), speed*d.between(0.7, 1.2)).OnSlope(d.within(0.1), d.within(0.1)),
		sim.Turn(d.between(4, 10), speed*d.between(0.4, 1), d.sign()*d.between(0.5, 2)),
	}
	if d.chance(0.4) {
		legs = append(legs, sim.Stand(d.between(2, 12)))
	}
	if d.chance(0.2) {
		legs = append(legs, sim.Reverse(d.between(4, 8), 0.5*speed))
	}
	return legs
}

func drive(d dice, speed float64) []sim.Leg {
	const cornering = 2.5 // m/s² at most
	slower, seconds := speed*d.between(0.6, 0.9), d.between(8, 14)
	legs := []sim.Leg{
		sim.Straight(speed/1.5+d.between(5, 20), speed).OnSlope(d.within(0.03), d.within(0.06)),
		sim.Turn(seconds, slower, d.sign()*min(d.between(0.3, 1)*cornering/slower*seconds, 2)),
	}
	if d.chance(0.3) {
		legs = append(legs, sim.Stand(speed/1.5+d.between(3, 12)))
	}
	return legs
}

// sail is set off its heading by a current.
func sail(d dice, speed float64) []sim.Leg {
	current := lie.Vec3{X: d.between(0.2, 0.3), Y: d.between(-0.2, -0.1)}
	return []sim.Leg{
		sim.Straight(d.between(15, 60), speed*d.between(0.8, 1.1)).InWind(current),
		sim.Turn(d.between(10, 20), 0.8*speed, d.sign()*d.between(0.5, 2.5)).InWind(current),
	}
}

// hop flies in any direction whatever its heading, and hovers.
func hop(d dice, speed float64) []sim.Leg {
	course := d.within(math.Pi)
	velocity := lie.Vec3{X: speed * math.Cos(course), Y: speed * math.Sin(course), Z: d.within(0.5)}
	return []sim.Leg{
		sim.Turn(speed/1.5+d.between(4, 15), 0, d.within(1.5)).OnSlope(d.within(0.15), d.within(0.15)).InWind(velocity),
		sim.Stand(speed/1.5 + d.logUniform(3, 60)),
	}
}

func fly(d dice, speed float64) []sim.Leg {
	wind := lie.Vec3{X: d.between(3, 4), Y: d.between(-3, -2)}
	return []sim.Leg{
		sim.Fly(d.between(10, 40), speed*d.between(0.9, 1.1), 0, d.within(1.5)).InWind(wind),
		sim.Fly(d.between(10, 16), speed, d.sign()*d.between(1, 3), 0).InWind(wind),
	}
}
