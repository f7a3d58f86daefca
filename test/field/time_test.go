package field

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/ct-eskf/ct_eskf/internal/check"
	"github.com/ct-eskf/ct_eskf/internal/rig"
	"github.com/ct-eskf/ct_eskf/internal/score"
	"github.com/ct-eskf/ct_eskf/internal/sim"
	"github.com/ct-eskf/ct_eskf/msgs"
	"github.com/ct-eskf/ct_eskf/node"
)

func TestLateGNSSGivesTheSameEstimateOnceItHasCome(t *testing.T) {
	check.Slow(t)
	overBoth(t, func(g ground) {
		g.clean = g.run(with(sim.Outage(110, 200)))
		for _, late := range []float64{0.1, 0.5, 1} {
			run := g.run(with(sim.Outage(110, 200), sim.Late(late).On(sim.FixTopic, sim.DopplerTopic)))
			// A message is placed by the delay known when it comes, so the runs are not equal to the bit.
			g.follows(run, 111.5, 0.05, 0.02)
			run.Warned(g)
		}
	})
}

// bunch stamps each n samples like the last of them, a step apart, and delivers them then.
func bunch(n int, period, step time.Duration) sim.Fault {
	count := 0
	return sim.Fault(func(e *sim.Event) bool {
		place := time.Duration(count % n)
		count++
		e.Arrival += (time.Duration(n-1)-place)*period + place*step
		e.Message.(msgs.Stamped).Head().Stamp = msgs.TimeAt(e.Arrival)
		return true
	}).On(sim.IMUTopic)
}

func backSteps(estimates []node.Estimate) (count int) {
	for i := 1; i < len(estimates); i++ {
		if estimates[i].Odometry.Stamp.SinceEpoch() <= estimates[i-1].Odometry.Stamp.SinceEpoch() {
			count++
		}
	}
	return count
}

func TestBunchedStampsAreAllUsed(t *testing.T) {
	check.Slow(t)
	overBoth(t, func(g ground) {
		period := time.Duration(float64(time.Second) / math.Round(g.clean.Input("imu").Rate))
		for _, fault := range []sim.Fault{bunch(2, period, 0), bunch(4, period, 0), bunch(4, period, 20*time.Microsecond), bunch(10, period, time.Microsecond)} {
			run := g.run(with(fault))
			check.Near(g, "samples used, but for a last one that awaits the next", float64(run.Input("imu").Used), float64(run.Input("imu").Received), 1)
			check.Near(g, "steps that do not advance", float64(backSteps(run.Estimates)), 0, 0)
			// The stamps are late by half a bunch on average, which shows as that much travel.
			g.follows(run, 60, 2, 3)
			check.Above(g, "share of fixes used", usedShare(run, "gnss_fix"), 0.97*usedShare(g.clean, "gnss_fix"))
			run.Warned(g)
		}
	})
}

func TestClockOffsetsAreNamedAndCured(t *testing.T) {
	check.Slow(t)
	overBoth(t, func(g ground) {
		for _, c := range []struct {
			topic, group string
			offset       float64
		}{{sim.FixTopic, "gnss_fix", 3}, {sim.FixTopic, "gnss_fix", -18}, {sim.WheelsTopic, "odometry", -9e6}, {sim.IMUTopic, "imu", 18}} {
			fault := with(sim.ClockOffset(c.offset).On(c.topic))
			run := g.run(fault)
			run.Warned(g, "clock-offset")
			finding := run.WarnedOf(g, "clock-offset")
			if finding.Topic != c.topic || !strings.Contains(finding.Cause, fmt.Sprintf("%+.2f s", c.offset)) {
				g.Errorf("found %v", finding)
			}
			if c.group == "odometry" {
				g.follows(run, 60, 1, 3)
			}
			g.follows(g.run(fault, finding.Setting), 10, 1e-3, 1e-2)
			g.follows(g.run(fault, c.group+".stamps:=arrival"), 10, 1e-3, 1e-2)
		}
	})
}

func TestZeroAndFrozenStampsAreNamedAndCured(t *testing.T) {
	check.Slow(t)
	overBoth(t, func(g ground) {
		for _, c := range []struct {
			topic string
			stamp msgs.Time
		}{{sim.IMUTopic, msgs.Time{}}, {sim.FixTopic, msgs.Time{}}, {sim.IMUTopic, msgs.TimeAt(sim.Epoch)}, {sim.FixTopic, msgs.TimeAt(sim.Epoch)}, {sim.WheelsTopic, msgs.TimeAt(sim.Epoch)}} {
			fault := with(sim.Edit(func(m msgs.Stamped) { m.Head().Stamp = c.stamp }).On(c.topic))
			run := g.run(fault)
			run.Warned(g, "stuck-stamps")
			g.follows(g.run(fault, run.WarnedOf(g, "stuck-stamps").Setting), 10, 1e-3, 1e-2)
		}
	})
}

func TestLoopRestartsAndAStrayStampDoesNot(t *testing.T) {
	check.Slow(t)
	overBoth(t, func(g ground) {
		run := rig.Replay(g, slices.Values(slices.Concat(g.events, g.events)))
		run.Warned(g, "time-went-back")
		check.Near(g, "steps back", float64(backSteps(run.Estimates)), 1, 0)
		run.Estimates = run.Estimates[len(g.clean.Estimates):]
		g.follows(run, 40, 0.2, 1)

		for _, stray := range []float64{-1e7, -5, -0.1, 0.3, 5, 1e7} {
			run = g.run(with(every(97, sim.ClockOffset(stray)).Between(50, 70)))
			run.Warned(g)
			check.Near(g, "resets", float64(run.Resets+backSteps(run.Estimates)), float64(g.clean.Resets), 0)
			if math.Abs(stray) > 1 {
				g.follows(run, 40, 0.3, 1)
			}
		}
	})
}

func TestSilenceWidensSigmaOrRealigns(t *testing.T) {
	check.Slow(t)
	overBoth(t, func(g ground) {
		for _, silence := range []sim.Fault{sim.Silence().On(sim.IMUTopic), sim.Silence()} {
			for _, length := range []float64{0.5, 30} {
				run := g.run(with(silence.Between(38, 38+length)))
				run.WarnedOf(g, "imu-gap")
				before, after := run.At(sim.At(37.9)).Odometry.Pose.Covariance, run.At(sim.At(38+length)).Odometry.Pose.Covariance
				check.Above(g, "yaw variance after over before", after[35]/before[35], 4)
				g.follows(run, 68+length, 0.5, 2)
			}
		}
	})
	errs := rig.Simulate(t, tour(120, sim.Silence().Between(21, 21.5), sim.Silence().Between(58, 88))).After(10)
	neverClaimsWrongly(t, "around gaps", errs)
	check.Below(t, "position NEES", errs.Of(score.Error.PositionNEES).Max(), 50)
}

func TestSilenceIsNoticedWithoutMessages(t *testing.T) {
	t.Parallel()
	n := node.New(node.DefaultParams(), node.Options{})
	rig.Feed(n, tour(10, sim.Silence().Between(4, 4.5)).Drive().Events())
	n.Tick(sim.At(13))
	run := rig.Run{Status: n.Status()}
	run.Warned(t, "imu-gap", "silent")
}

func TestAPlayerThatStartsLateIsNoFault(t *testing.T) {
	t.Parallel()
	for _, simTime := range []bool{false, true} {
		n := node.New(rig.Params(t, fmt.Sprint("use_sim_time:=", simTime)), node.Options{})
		for second := -6.0; second < 0; second++ {
			n.Tick(sim.At(second))
		}
		// The mountings come after the first readings, as they may from any publisher.
		events := slices.Collect(tour(1, sim.Late(0.3).On(sim.StaticTFTopic)).Drive().Events())
		if simTime {
			events = slices.Insert(events, 0, sim.Event{Topic: "/clock", Arrival: sim.At(0), Message: &msgs.Clock{Clock: msgs.TimeAt(sim.At(0))}})
		}
		rig.Feed(n, slices.Values(events))
		if run := (rig.Run{Status: n.Status()}); simTime {
			run.Warned(t)
		} else {
			run.Warned(t, "no-messages", "no-messages")
		}
	}
}

func TestAPlayerThatNeverStartsIsNamed(t *testing.T) {
	t.Parallel()
	n := node.New(rig.Params(t, "use_sim_time:=true"), node.Options{})
	for second := range 14 {
		n.Tick(sim.At(float64(second)))
	}
	run := rig.Run{Status: n.Status()}
	run.Warned(t, "no-messages", "no-messages", "no-messages")
}
