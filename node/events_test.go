package node_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/ct-eskf/ct_eskf/core/earth"
	"github.com/ct-eskf/ct_eskf/core/lie"
	"github.com/ct-eskf/ct_eskf/internal/check"
	"github.com/ct-eskf/ct_eskf/internal/rig"
	"github.com/ct-eskf/ct_eskf/internal/sim"
	"github.com/ct-eskf/ct_eskf/msgs"
	"github.com/ct-eskf/ct_eskf/node"
)

func withCode(events []node.Event, code string) []node.Event {
	return slices.DeleteFunc(slices.Clone(events), func(e node.Event) bool { return e.Code != code })
}

// lasted checks the events of a code against pairs of seconds into the drive, and their places against the truth.
func lasted(t *testing.T, s sim.Scenario, events []node.Event, code string, spans ...float64) {
	t.Helper()
	found := withCode(events, code)
	if len(found) != len(spans)/2 {
		t.Fatalf("want %d of %s, got %+v", len(spans)/2, code, found)
	}
	zero := sim.At(0).Seconds()
	for i, e := range found {
		check.Near(t, code+"'s onset", e.Time-zero, spans[2*i], 0.5)
		check.Near(t, code+"'s end", e.End-zero, spans[2*i+1], 0.5)
		truth := earth.FromECEF(s.Drive().Truth(e.Time - zero).Position)
		check.NearVec(t, code+"'s place", earth.Degrees(*e.Latitude, *e.Longitude, truth.Altitude).ECEF(), truth.ECEF(), 1.5)
	}
}

func withoutRTK() sim.Fault {
	return sim.Edit(func(m *msgs.NavSatFix) { m.PositionCovariance = [9]float64{0: 1, 4: 1, 8: 4} })
}

func TestEachFaultIsAnEventFromItsOnsetToItsEnd(t *testing.T) {
	s := tour(170)
	s.Faults = []sim.Fault{
		withoutRTK().Between(30, 45), sim.Outage(55, 65), sim.Frozen().Between(75, 90), withoutRTK().Between(100, 110),
		sim.Silence().On(sim.WheelsTopic).Between(115, 135), sim.Silence().On(sim.IMUTopic).Between(145, 145.9),
	}
	events := rig.Simulate(t, s).Events()
	lasted(t, s, events, "rtk-lost", 30, 45, 100, 110)
	lasted(t, s, events, "gnss-ordinary", 30, 45, 100, 110)
	lasted(t, s, events, "gnss-none", 55, 65, 75, 90)
	lasted(t, s, events, "frozen", 75, 90)
	lasted(t, s, events, "silent", 115, 135)
	lasted(t, s, events, "imu-gap", 145, 145.9)
	lasted(t, s, events, "dead-reckoning", 58, 65, 78, 90)

	for _, kind := range []string{"state", "readiness", "gnss"} {
		lane := slices.DeleteFunc(slices.Clone(events), func(e node.Event) bool { return e.Kind != kind })
		for i, e := range lane[1:] {
			check.Near(t, "the gap before "+e.Code, e.Time, lane[i].End, 0.002)
		}
		if last := lane[len(lane)-1]; !last.Ongoing || last.End < sim.At(169.9).Seconds() {
			t.Errorf("the last is %+v", last)
		}
	}
}

func TestASoundDriveHasNoEventOfAFault(t *testing.T) {
	var codes []string
	for _, e := range rig.Simulate(t, tour(60)).Events() {
		if codes = append(codes, e.Code); e.Kind == "input" || e.Kind == "reset" || e.Level == node.Warning || e.Position == nil {
			t.Errorf("it has %+v", e)
		}
	}
	for _, want := range []string{"aligning", "tracking", "not-ready", "ready", "gnss-rtk"} {
		if !slices.Contains(codes, want) {
			t.Errorf("no %s in %v", want, codes)
		}
	}
}

func TestSmoothingKeepsTheResetsAndTheirPlaces(t *testing.T) {
	s := tour(90)
	s.Faults = []sim.Fault{sim.FalseFixes(lie.Vec3{X: 1}).Between(40, 90)}
	live, smoothed := rig.Simulate(t, s), rig.Smoothed(t, s)
	resets, again := withCode(live.Events(), "reset"), withCode(smoothed.Events(), "reset")
	if len(resets) == 0 || len(resets) != live.Resets || len(again) != len(resets) || resets[0].Topic != sim.FixTopic {
		t.Fatalf("%d resets gave %+v, and smoothed %+v", live.Resets, resets, again)
	}
	check.Near(t, "time", again[0].Time, resets[0].Time, 0)
	check.Near(t, "x", again[0].Position[0], resets[0].Position[0], 0.05)
	firstReady := smoothed.Estimates[slices.IndexFunc(smoothed.Estimates, func(e node.Estimate) bool { return e.Ready })]
	check.Near(t, "ready", withCode(smoothed.Events(), "ready")[0].Time, firstReady.Odometry.Stamp.SinceEpoch().Seconds(), 0.05)
}

func TestEventsAreLoggedAndPublishedAndAStatusStaysAsItWas(t *testing.T) {
	s, w := tour(60), watch(t, node.Options{})
	s.Faults = []sim.Fault{sim.Outage(30, 40)}
	w.feed(span(s, 0, 35))
	during := w.Status()
	w.feed(span(s, 35, 60))
	before, after := withCode(during.Events(), "gnss-none")[0], withCode(w.Status().Events(), "gnss-none")[0]
	if !before.Ongoing || after.Ongoing || before.Time != after.Time {
		t.Errorf("it was %+v, and is %+v", before, after)
	}
	check.Near(t, "its end while it went on", before.End, sim.At(35).Seconds(), 0.1)
	w.said(fmt.Sprintf("gnss-none on /gnss/fix, at %.3f, ended after %.1f s; x %.1f m", after.Time, after.End-after.Time, after.Position[0]))

	var published []string
	for _, m := range all[*msgs.DiagnosticArray](w.bench, "/ct_eskf/events") {
		if m.Status[0].Name == "gnss-none" {
			published = append(published, fmt.Sprint(m.Status[0].Values))
		}
	}
	end := fmt.Sprintf("{time %.3f} {end %.3f} {x %.3f}", after.Time, after.End, after.Position[0])
	if len(published) != 2 || strings.Contains(published[0], "{end") || !strings.Contains(published[1], end) {
		t.Errorf("want a beginning, and %s; got %q", end, published)
	}
}
