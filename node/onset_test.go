package node_test

import (
	"flag"
	"iter"
	"maps"
	"math"
	"slices"
	"testing"

	"github.com/ct-eskf/ct_eskf/internal/check"
	"github.com/ct-eskf/ct_eskf/internal/fleet"
	"github.com/ct-eskf/ct_eskf/internal/rig"
	"github.com/ct-eskf/ct_eskf/internal/sim"
	"github.com/ct-eskf/ct_eskf/node"
)

var (
	long      = flag.Bool("long", false, "also time the faults of 400 robots")
	firstSeed = flag.Uint64("first", 0, "the first seed of those robots")
)

var faultTopics = map[string]string{
	"no GNSS": sim.FixTopic, "a wild fix": sim.FixTopic, "false fixes": sim.FixTopic, "a frozen fix": sim.FixTopic,
	"reflections while parked": sim.FixTopic, "a biased velocity": sim.DopplerTopic,
	"slipping wheels": sim.WheelsTopic, "spinning wheels": sim.WheelsTopic, "a ferry": sim.WheelsTopic, "silent wheels": sim.WheelsTopic,
	"an IMU gap": sim.IMUTopic, "IMU spikes": sim.IMUTopic, "a saturated gyro": sim.IMUTopic,
}

// onsetOf returns when the first message is spoiled.
func onsetOf(r *fleet.Robot) float64 {
	if r.Fault == "IMU spikes" {
		return r.FaultFrom + 10 // there is one at the end of every 10 s
	}
	return r.FaultFrom
}

// hasEventNear asks for one that names the topic at fault, and is no good news.
func hasEventNear(events []node.Event, topic string, seconds float64) bool {
	return slices.ContainsFunc(events, func(e node.Event) bool {
		return e.Topic == topic && e.Code != "gnss-rtk" && e.Code != "gnss-ordinary" && math.Abs(e.Time-sim.At(seconds).Seconds()) <= 8
	})
}

func until(events iter.Seq[sim.Event], seconds float64) iter.Seq[sim.Event] {
	return func(yield func(sim.Event) bool) {
		for e := range events {
			if e.Arrival > sim.At(seconds) || !yield(e) {
				return
			}
		}
	}
}

func TestAFaultHasItsEventWithin8Seconds(t *testing.T) {
	const robots = 400 // a few dozen cannot tell nine in ten from eight
	if !*long {
		t.Skip("it takes minutes; give -long")
	}
	tried, found := map[string]int{}, map[string]int{}
	var hits, chance float64
	for seed, count := *firstSeed, 0; count < robots; seed++ {
		r := fleet.Draw(seed)
		if r.Fault == "" {
			continue
		}
		count++
		topic, known := faultTopics[r.Fault]
		if !known {
			t.Fatalf("give the topic of %q", r.Fault)
		}
		n := node.New(rig.Params(t, r.Params...), node.Options{})
		rig.Feed(n, until(r.Drive().Events(), r.FaultTo+5))
		events := n.Status().Events()
		tried[r.Fault]++
		if hasEventNear(events, topic, onsetOf(r)) {
			found[r.Fault]++
			hits++
		} else {
			t.Logf("missed seed %d: %v", seed, r)
		}
		if hasEventNear(events, topic, r.FaultFrom-20) {
			chance++
		}
	}
	for _, fault := range slices.Sorted(maps.Keys(tried)) {
		t.Logf("%s: %d of %d", fault, found[fault], tried[fault])
	}
	t.Logf("%.0f of %d in all; %.0f have such an event 20 s before their fault", hits, robots, chance)
	check.Above(t, "share of the faults", hits/float64(robots), 0.899)
	check.Below(t, "share that chance would give", chance/float64(robots), 0.1)
}
