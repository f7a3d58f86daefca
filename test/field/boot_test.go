package field

import (
	"fmt"
	"math"
	"regexp"
	"slices"
	"strings"
	"testing"
	"time"

	"gonum.org/v1/gonum/stat/combin"

	"github.com/ct-eskf/ct_eskf/core/lie"
	"github.com/ct-eskf/ct_eskf/internal/check"
	"github.com/ct-eskf/ct_eskf/internal/rig"
	"github.com/ct-eskf/ct_eskf/internal/score"
	"github.com/ct-eskf/ct_eskf/internal/sim"
	"github.com/ct-eskf/ct_eskf/msgs"
	"github.com/ct-eskf/ct_eskf/node"
)

const clockTopic = "/clock"

// boot runs a node from a state on inputs that each begin at their own time. It returns the last estimate, and every state that was offered.
func boot(t *testing.T, s sim.Scenario, state []byte, begins map[string]float64) (last node.Estimate, offered []string) {
	s.Faults = []sim.Fault{sim.Late(begins[sim.StaticTFTopic]).On(sim.StaticTFTopic), sim.Outage(0, begins[sim.FixTopic])}
	for _, topic := range []string{sim.IMUTopic, sim.WheelsTopic} {
		s.Faults = append(s.Faults, sim.Silence().On(topic).Between(0, begins[topic]))
	}
	n := node.New(rig.Params(t, "use_sim_time:=true"), node.Options{
		OnEstimate: func(e *node.Estimate) { last = *e },
		OnState:    func(data []byte) { offered = append(offered, string(data)) },
	})
	check.NoError(t, n.Restore(state))
	const wallAhead = 1000 * time.Hour
	ticked := 0.0
	for e := range s.Drive().Events() {
		for ; ticked <= sim.Seconds(e.Arrival); ticked += 0.1 {
			n.Tick(sim.At(ticked) + wallAhead)
			if clock := (&msgs.Clock{Clock: msgs.TimeAt(sim.At(ticked))}); ticked >= begins[clockTopic] {
				n.Receive(clockTopic, clock.Type(), msgs.Append(nil, clock), sim.At(ticked)+wallAhead)
			}
		}
		n.Receive(e.Topic, e.Message.Type(), msgs.Append(nil, e.Message), e.Arrival+wallAhead)
	}
	return last, append(offered, string(n.State()))
}

// The node itself is first here. One that starts last meets all its inputs at once, as in the order with the shortest delays.
func TestTheStateSurvivesEveryBootOrder(t *testing.T) {
	check.Slow(t)
	t.Parallel()
	inputs := []string{sim.StaticTFTopic, sim.IMUTopic, sim.FixTopic, sim.WheelsTopic, clockTopic}
	delays := []float64{0.1, 2, 5, 30}
	for _, name := range []string{"RTK", "ordinary"} {
		before := driveAndPark(t, 4, func(s *sim.Scenario) {
			receivers[name](s)
			s.IMU.Rate, s.IMU.Mounting, s.Wheels.ScaleError = 50, lie.Vec3{X: math.Pi, Z: 1}, 0.04
		})
		kept := regexp.MustCompile(`(?s)datum:.*?\n|calibration:.*parked:`).FindAllString(string(before.Saved), -1)
		check.Near(t, "parts of the state", float64(len(kept)), 2, 0)
		for i, order := range combin.Permutations(len(inputs), len(inputs)) {
			for j, delay := range delays {
				if !*long && (i+j)%len(delays) != 0 {
					continue
				}
				begins := map[string]float64{}
				for place, input := range order {
					begins[inputs[input]] = float64(place) * delay
				}
				s := before.next(sim.Stand(4*delay + 5))
				last, offered := boot(t, s, before.Saved, begins)
				what := fmt.Sprint(name, begins)
				check.Near(t, what+": yaw", math.Remainder(rig.Yaw(&last)-s.Heading, 2*math.Pi), 0, 3*sim.Degree)
				lacks := func(state string) bool { return !strings.Contains(state, kept[0]) || !strings.Contains(state, kept[1]) }
				if at := slices.IndexFunc(offered, lacks); at >= 0 || !last.Ready || t.Failed() {
					t.Fatalf("%s: ready %v; it saved\n%s", what, last.Ready, offered[max(at, 0)])
				}
			}
		}
	}
}

func TestRestartsWhileParkedLeaveTheYawSigmaAlone(t *testing.T) {
	t.Parallel()
	before := driveAndPark(t, 1, receivers["ordinary"])
	state := before.Saved
	var sigmas score.Series
	for i := range uint64(7) {
		s := before.next(sim.Stand(20))
		s.Seed += i
		after := rig.Resume(t, s, state)
		state, sigmas = after.Saved, append(sigmas, after.Errors[len(after.Errors)-1].HeadingSigma())
	}
	check.Near(t, "the largest yaw sigma", sigmas.Max(), sigmas[0], 0.02)
	// The first restart reopens the IMU's mounting, by 0.7°.
	check.Below(t, "the first", sigmas[0], before.Errors[len(before.Errors)-1].HeadingSigma()+0.5)
}

func TestAnIMUThatDiesWhileParkedLeavesTheHeading(t *testing.T) {
	check.Slow(t)
	t.Parallel()
	for name, equip := range receivers {
		for _, silence := range []float64{3, 8, 40} {
			s := sim.Rover(append(sim.Tour(60, 2), sim.Straight(4, 1), sim.Stand(16+silence))...)
			equip(&s)
			s.Faults = []sim.Fault{sim.Silence().On(sim.IMUTopic).Between(74, 74+silence)}
			run, what := rig.Resume(t, s, nil), fmt.Sprint(name, ", ", silence, " s")
			check.Below(t, what+": heading", run.After(74).Of(score.Error.Heading).Max(), 5)
			if run.At(sim.At(75.5)).Ready || !run.At(sim.At(80+silence)).Ready {
				t.Errorf("%s: at the end, %s", what, run.NotReady)
			}
			s.Script[len(s.Script)-1].Duration = 10 + silence
			if !strings.Contains(string(rig.Resume(t, s, nil).Saved), "parked") {
				t.Errorf("%s: the state file has lost the heading", what)
			}
		}
	}
}

func TestWheelsThatMoveOrFallSilentWhileTheIMUIsDeadVoidTheParkedHeading(t *testing.T) {
	t.Parallel()
	s := sim.Rover(sim.Stand(3), sim.Straight(20, 2), sim.Stand(25), sim.Turn(5, 0, 1.5), sim.Stand(20))
	s.Antenna, s.IMU.Lever, s.Wheels.YawRateSigma = lie.Vec3{Z: 0.8}, lie.Vec3{}, 0.002
	for _, dead := range [][]string{{sim.IMUTopic}, {sim.IMUTopic, sim.WheelsTopic}} {
		s.Faults = []sim.Fault{sim.Silence().On(dead...).Between(32, 62)}
		check.Above(t, "heading sigma", rig.Simulate(t, s).After(63).Of(score.Error.HeadingSigma).Quantile(0), 90)
	}
}

func TestDrivingWithoutEverFindingAHeadingIsWarnedOf(t *testing.T) {
	check.Slow(t)
	t.Parallel()
	s := sim.Rover(sim.Straight(330, 3))
	s.Wheels.Rate = 0
	run := rig.Simulate(t, s, "motion_model:=free")
	check.Above(t, "heading sigma", run.Errors.Of(score.Error.HeadingSigma).Quantile(0), 90)
	run.Warned(t, "no-heading")
	s.Script[0].Duration = 20
	rig.Simulate(t, s, "motion_model:=free").Warned(t) // a live node waits for more
	rig.Smoothed(t, s, "motion_model:=free").Warned(t, "no-heading")
}
