package field

import (
	"cmp"
	"flag"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/ct-eskf/ct_eskf/core/earth"
	"github.com/ct-eskf/ct_eskf/core/lie"
	"github.com/ct-eskf/ct_eskf/internal/check"
	"github.com/ct-eskf/ct_eskf/internal/rig"
	"github.com/ct-eskf/ct_eskf/internal/score"
	"github.com/ct-eskf/ct_eskf/internal/sim"
	"github.com/ct-eskf/ct_eskf/node"
)

var starts = flag.Int("starts", 0, "how many random starts to try, in place of 30, or 1000 with -full")

// start is a random drive whose motion shows the heading for 30 s from a known time.
type start struct {
	sim.Scenario
	name   string
	params []string
	moves  float64
}

func randomStart(seed int) start {
	random := rand.New(rand.NewPCG(uint64(seed), 99))
	between := func(low, high float64) float64 { return low + (high-low)*random.Float64() }
	side := math.Copysign(1, between(-1, 1))
	// weave turns both ways at about 1 m/s², changing speed as it goes.
	weave := func(speed float64) []sim.Leg {
		angle := side * 5 * min(between(0.8, 1.5)/math.Abs(speed), 0.6)
		return sim.Repeat(32, sim.Turn(5, speed, angle), sim.Turn(5, 1.4*speed, -angle), sim.Straight(3, 0.8*speed))
	}
	motion := []string{"standing", "moving", "reversing", "on a slope", "flying", "at any attitude"}[seed%6]
	speed, wait := between(1.5, 12), between(1, 20)
	var script []sim.Leg
	switch motion {
	case "standing":
		script = append([]sim.Leg{sim.Stand(wait)}, weave(speed)...)
	case "moving":
		script, wait = weave(speed), 0
	case "reversing":
		script, wait = weave(-between(1.5, 4)), 0
	case "on a slope":
		script = append([]sim.Leg{sim.Stand(wait)}, weave(speed)...)
		roll, pitch := between(-0.4, 0.4), between(-0.4, 0.4)
		for i := range script {
			script[i] = script[i].OnSlope(roll, pitch)
		}
	case "flying":
		wind, airspeed, angle := lie.Vec3{X: between(-6, 6), Y: between(-6, 6)}, between(15, 30), side*between(1, 2.2)
		script, wait = sim.Repeat(32, sim.Fly(8, airspeed, angle, 1).InWind(wind), sim.Fly(8, airspeed, -angle, -1).InWind(wind)), 0
	default:
		roll, pitch := between(-math.Pi, math.Pi), math.Asin(between(-1, 1))
		script = []sim.Leg{sim.Stand(wait).OnSlope(roll, pitch)}
		for course := between(0, 7); len(script) < 9; course += between(1.5, 4.5) {
			script = append(script, sim.Stand(4).OnSlope(roll, pitch).InWind(lie.Vec3{X: 3 * math.Cos(course), Y: 3 * math.Sin(course)}))
		}
	}

	s := start{Scenario: sim.Rover(script...), moves: wait}
	s.Seed, s.Heading, s.Origin = uint64(seed), between(-math.Pi, math.Pi), earth.Degrees(between(-75, 75), between(-180, 180), between(0, 2000))
	s.IMU.Rate, s.IMU.Vibration, s.IMU.Mounting = 50, between(0, 2), lie.Vec3{X: between(-3, 3), Y: between(-1.5, 1.5), Z: between(-3, 3)}
	onGround := seed%6 < 4
	sensors := []string{"fixes", "fixes and velocity", "fixes and wheels", "everything"}[seed/6%4]
	if sensors == "fixes" || sensors == "fixes and wheels" {
		s.Doppler.Rate = 0
	}
	if seed/6%4 < 2 || !onGround {
		s.Wheels.Rate = 0
	}
	// From metre-level fixes alone, only an aircraft's turns show the heading this well in 30 s.
	if seed/24%2 == 1 && (s.Doppler.Rate+s.Wheels.Rate > 0 || motion == "flying") {
		s.Scenario, sensors = metreLevel(s.Scenario, 1, 2), "metre-level "+sensors
	}
	if onGround && seed/48%2 == 1 {
		s.params = []string{wheeled}
	}
	if seed/96%2 == 1 {
		s.Fix.Delay, s.Doppler.Delay, s.Wheels.Delay, s.Wheels.ScaleError = between(-0.1, 0.15), between(-0.1, 0.15), between(0, 0.3), between(-0.03, 0.03)
		sensors += ", uncalibrated"
	}
	s.name = fmt.Sprintf("seed %d, %s, %s %v", seed, motion, sensors, s.params)
	return s
}

// neverClaimsWrongly fails if the heading is ever more than 5° off and beyond four of its own sigmas.
func neverClaimsWrongly(t *testing.T, name string, errs score.Errors) {
	t.Helper()
	if at := slices.IndexFunc(errs, func(e score.Error) bool { return !(e.Heading() < max(5, 4*e.HeadingSigma())) }); at >= 0 {
		t.Errorf("%s: at %.1f s the heading is %.1f° off, with a sigma of %.1f°", name, errs[at].Time, errs[at].Heading(), errs[at].HeadingSigma())
	}
}

func TestAThousandStarts(t *testing.T) {
	count := 1000
	if check.Quick() {
		count = 30
	}
	times := rig.Each(cmp.Or(*starts, count), func(seed int) float64 {
		s := randomStart(seed)
		run := rig.Simulate(t, s.Scenario, s.params...)
		neverClaimsWrongly(t, s.name, run.Errors)
		check.Below(t, s.name+": heading error", run.After(s.moves+30).Of(score.Error.Heading).Max(), 5)
		// A vehicle that starts upside down cannot be told from a negated accelerometer.
		warned := slices.ContainsFunc(run.Findings, func(f node.Finding) bool { return f.Level == node.Warning && f.Code != "acceleration-negated" })
		if run.State != "tracking" || warned {
			t.Errorf("%s: ends %s, with %v", s.name, run.State, run.Findings)
		}
		settled := 0.0
		for _, e := range run.Errors {
			if e.Heading() > 5 || e.HeadingSigma() > 20 {
				settled = e.Time
			}
		}
		return settled - s.moves
	})
	t.Logf("seconds of motion until the heading is claimed and within 5° for good: median %.1f, worst %.1f", score.Series(times).Median(), score.Series(times).Max())
}

func TestMotionThatHidesTheHeadingClaimsNone(t *testing.T) {
	check.Slow(t)
	hover := sim.Stand(300).InWind(lie.Vec3{X: 0.2})
	for name, leg := range map[string]sim.Leg{"standing": sim.Stand(300), "cruising": sim.Straight(300, 10), "drifting": hover} {
		nees := rig.Each(8, func(seed int) float64 {
			s := sim.Rover(leg)
			s.Seed, s.Heading, s.IMU.Rate, s.IMU.Vibration, s.Wheels.Rate = uint64(seed), float64(seed), 50, float64(seed%3), 0
			if seed%2 == 1 {
				s = metreLevel(s, 1, 2)
			}
			run := rig.Simulate(t, s)
			check.Above(t, name+": least heading sigma", run.Errors.Of(score.Error.HeadingSigma).Quantile(0), 90)
			check.Below(t, name+": position error", run.After(10).Of(score.Error.Horizontal).RMS(), 1)
			run.Warned(t)
			return run.Errors.Of(score.Error.PositionNEES).Mean()
		})
		check.Below(t, name+": position NEES", score.Series(nees).Mean(), 4.5)
	}
}

func TestRealDrivesStartedEveryTwentySeconds(t *testing.T) {
	for _, name := range []string{"tokyo", "hills"} {
		t.Run(name, func(t *testing.T) {
			events := slices.Collect(rig.Real(t, name))
			full := rig.Replay(t, slices.Values(events), wheeled)
			// driven returns when the full run has driven for 20 s from a time on.
			driven := func(from float64) (float64, bool) {
				total, last := 0.0, from
				for _, e := range full.Estimates {
					if now := sim.Seconds(e.Odometry.Stamp.SinceEpoch()); now > from {
						if lie.Vec3(e.Odometry.Twist.Linear).Norm() > 1 {
							total += now - last
						}
						if last = now; total >= 20 {
							return now, true
						}
					}
				}
				return 0, false
			}
			gaps := rig.Each(int(sim.Seconds(events[len(events)-1].Arrival)/20), func(i int) float64 {
				from := 20 * float64(i)
				until, ok := driven(from)
				if !ok {
					return 0
				}
				run := rig.Replay(t, sim.Inject(slices.Values(events), sim.Silence().Between(0, from), sim.Silence().Between(until+1, 1e4)), wheeled)
				gap := math.Abs(math.Remainder(rig.Yaw(run.At(sim.At(until)))-rig.Yaw(full.At(sim.At(until))), 2*math.Pi)) / sim.Degree
				check.Below(t, fmt.Sprintf("started at %.0f s and %s: heading gap", from, run.State), gap, 5)
				return gap
			})
			t.Logf("largest heading gap: %.1f°", score.Series(gaps).Max())
		})
	}
}
