// Package fleet draws simulated robots from seeds, and judges the node on them against their truth.
package fleet

import (
	"fmt"
	"math"
	"math/rand/v2"
	"strings"

	"github.com/ct-eskf/ct_eskf/core/earth"
	"github.com/ct-eskf/ct_eskf/internal/sim"
)

// usualDuration is the seconds that most robots drive.
const usualDuration = 240

// Robot is one simulated robot and its drive.
type Robot struct {
	sim.Scenario
	Family string   // if a Family has drawn it
	Params []string // as name:=value
	Traits []string // in words
	Fault  string   // empty for a healthy robot
	// FaultFrom and FaultTo are seconds into the drive.
	FaultFrom, FaultTo float64

	stream      uint64 // of its dice
	vehicle     string
	speed       float64 // at which it cruises
	onGround    bool
	duration    float64
	faultTopics []string // that a warning may name for its fault
}

// String describes the robot.
func (r *Robot) String() string {
	text := strings.Join(r.Traits, ", ")
	if r.Fault != "" {
		text += fmt.Sprintf("; %s from %.0f to %.0f s", r.Fault, r.FaultFrom, r.FaultTo)
	}
	return text
}

func (r *Robot) describe(format string, details ...any) {
	r.Traits = append(r.Traits, fmt.Sprintf(format, details...))
}

// Draw returns the robot of a seed in the mixed family.
func Draw(seed uint64) *Robot {
	r, d := drawHealthy(seed)
	r.mayFail(d)
	return r
}

func drawHealthy(seed uint64) (*Robot, dice) {
	r, d := newRobot(seed, 2000)
	r.drawVehicle(d, vehicles)
	if r.onGround && d.chance(0.6) {
		r.Params = append(r.Params, "motion_model:=wheeled")
		r.describe("wheeled")
	}
	r.drawSensors(d, imuRates...)
	return r, d
}

// newRobot places a robot on the Earth, and returns the dice for the rest of it.
func newRobot(seed, stream uint64) (*Robot, dice) {
	d := dice{rand.New(rand.NewPCG(seed, stream))}
	r := new(Robot)
	r.Seed, r.stream = seed, stream
	r.Origin = earth.Degrees(d.between(-65, 65), d.between(-180, 180), d.between(0, 2000))
	r.Heading = d.between(-math.Pi, math.Pi)
	return r, d
}

type dice struct{ *rand.Rand }

func (d dice) between(low, high float64) float64 { return low + (high-low)*d.Float64() }

// logUniform draws evenly on a logarithmic scale.
func (d dice) logUniform(low, high float64) float64 { return low * math.Pow(high/low, d.Float64()) }

func (d dice) within(limit float64) float64 { return d.between(-limit, limit) }

func (d dice) chance(share float64) bool { return d.Float64() < share }

func (d dice) sign() float64 { return math.Copysign(1, d.within(1)) }

func (d dice) oneOf(values ...float64) float64 { return values[d.IntN(len(values))] }
