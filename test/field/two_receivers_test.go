package field

import (
	"testing"
	"time"

	"github.com/ct-eskf/ct_eskf/core/lie"
	"github.com/ct-eskf/ct_eskf/internal/check"
	"github.com/ct-eskf/ct_eskf/internal/replay"
	"github.com/ct-eskf/ct_eskf/internal/rig"
	"github.com/ct-eskf/ct_eskf/internal/score"
	"github.com/ct-eskf/ct_eskf/internal/sim"
)

const withSecondFix = "extra_fix.topics:=[" + sim.SecondFixTopic + "]"

var cheapReceiver = sim.Fix{Timing: sim.Timing{Rate: 5, Delay: 0.08}, Horizontal: 0.15, Vertical: 0.3, Wander: sim.Wander{Sigma: 1.5, Time: 60}}

// rtkAndCheap has the RTK receiver first or second, and returns its topic.
func rtkAndCheap(s sim.Scenario, rtkFirst bool) (_ sim.Scenario, rtk string) {
	s.SecondFix, s.SecondAntenna, s.Doppler.Rate = cheapReceiver, lie.Vec3{X: -0.6, Y: 0.4, Z: 0.5}, 0
	if rtkFirst {
		return s, sim.FixTopic
	}
	s.Fix, s.SecondFix = s.SecondFix, s.Fix
	return s, sim.SecondFixTopic
}

func overBothOrders(t *testing.T, s sim.Scenario, test func(t *testing.T, s sim.Scenario, rtk string)) {
	t.Parallel()
	for name, rtkFirst := range map[string]bool{"RTK first": true, "RTK second": false} {
		both, rtk := rtkAndCheap(s, rtkFirst)
		t.Run(name, func(t *testing.T) { test(t, both, rtk) })
	}
}

func TestACheapReceiverDoesNotHarmRTK(t *testing.T) {
	check.Slow(t)
	alone := tour(120)
	alone.Doppler.Rate = 0
	overBothOrders(t, alone, func(t *testing.T, s sim.Scenario, _ string) {
		run := rig.Simulate(t, s, withSecondFix)
		errorOf := func(r *rig.Run) float64 { return r.After(30).Of(score.Error.Horizontal).RMS() }
		below(t, "error over that of RTK alone", errorOf(run)/errorOf(rig.Simulate(t, alone)), 1.2)
		below(t, "sigma", run.After(30).Of(score.Error.HorizontalSigma).Median(), 0.1)
		check.Above(t, "share of the second's fixes used", usedShare(run, "extra_fix"), 0.98)
		honest(t, run.Errors)
		run.Warned(t)
	})
}

func TestACheapReceiverCarriesAnOutageOfRTK(t *testing.T) {
	check.Slow(t)
	noWheels := tour(160)
	noWheels.Wheels.Rate = 0
	overBothOrders(t, noWheels, func(t *testing.T, s sim.Scenario, rtk string) {
		s.Faults = with(sim.Silence().On(rtk).Between(60, 130))
		run := rig.Simulate(t, s, withSecondFix)
		below(t, "worst error in the outage", run.Errors.Between(60, 130).Of(score.Error.Horizontal).Max(), 5)
		tracks(t, run, 135)
		honest(t, run.Errors)
		run.Warned(t)
	})
}

func TestAReceiverThatJumpsIsOutvotedAndNamed(t *testing.T) {
	check.Slow(t)
	overBothOrders(t, tour(160), func(t *testing.T, s sim.Scenario, rtk string) {
		for _, topic := range []string{sim.FixTopic, sim.SecondFixTopic} {
			s.Faults = with(sim.FalseFixes(lie.Vec3{X: 40}).On(topic).Between(60, 130))
			run := rig.Simulate(t, s, withSecondFix)
			below(t, "worst error with false fixes on "+topic+", and RTK on "+rtk, run.After(30).Of(score.Error.Horizontal).Max(), 5)
			honest(t, run.Errors)
			blames(t, run, "rejected", topic)
		}
	})
}

func TestTwoAntennasGiveTheHeadingAtRest(t *testing.T) {
	t.Parallel()
	for _, heading := range []float64{0.3, 2, -2.8} {
		s := sim.Rover(sim.Stand(20))
		s.Heading, s.SecondFix, s.SecondAntenna = heading, s.Fix, s.Antenna.Add(lie.Vec3{Y: 1})
		run := rig.Simulate(t, s, withSecondFix)
		below(t, "heading error", run.After(5).Of(score.Error.Heading).Max(), 3)
		below(t, "heading sigma", run.After(5).Of(score.Error.HeadingSigma).Max(), 3)
		honest(t, run.Errors)
		run.Warned(t)
	}
}

func TestOutagesWithholdEveryReceiver(t *testing.T) {
	t.Parallel()
	s, _ := rtkAndCheap(tour(60), true)
	events := replay.Events(s.Drive().Events())
	job := replay.Job{Source: events, Topics: events.Topics(), Params: rig.Params(t, withSecondFix)}
	trace, err := job.Trace(t.Context(), func(elapsed time.Duration) bool { return elapsed > 30*time.Second })
	check.NoError(t, err)
	check.Near(t, "the second's fixes", float64((&rig.Run{Status: trace.Status}).Input("extra_fix").Received), 150, 2)
}
