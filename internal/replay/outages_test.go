package replay_test

import (
	"testing"
	"time"

	"github.com/ct-eskf/ct_eskf/internal/check"
	"github.com/ct-eskf/ct_eskf/internal/replay"
	"github.com/ct-eskf/ct_eskf/internal/rig"
	"github.com/ct-eskf/ct_eskf/internal/sim"
	"github.com/ct-eskf/ct_eskf/msgs"
)

func TestOutagesScoreTheAntennaAgainstFixesAsTheNodeTakesThem(t *testing.T) {
	check.Slow(t)
	for name, c := range map[string]struct {
		aside       float64
		faults      []sim.Fault
		assignments []string
	}{
		"antenna to one side": {aside: 2},
		"stamps of no use": {
			faults:      []sim.Fault{sim.ClockOffset(18).On(sim.FixTopic, sim.DopplerTopic)},
			assignments: []string{"gnss_fix.stamps:=arrival", "gnss_velocity.stamps:=arrival"},
		},
		"no status": {
			faults:      []sim.Fault{sim.Edit(func(m *msgs.NavSatFix) { m.Status = -2 })},
			assignments: []string{"gnss_fix.accept_unset_status:=true"},
		},
		"slow output": {assignments: []string{"output_rate:=0.2"}},
	} {
		s := sim.Rover(sim.Tour(102, 5)...)
		s.Antenna.Y, s.Faults = c.aside, c.faults
		events := replay.Events(s.Drive().Events())
		result, err := replay.Job{Source: events, Topics: events.Topics(), Params: rig.Params(t, c.assignments...)}.Outages(t.Context(), 40*time.Second)
		check.NoError(t, err)
		check.Near(t, name+": outages", float64(len(result.All)), 2, 0)
		check.Near(t, name+": fixes in the first", float64(len(result.All[0].Deviations)), 30*s.Fix.Rate, 0)
		check.Below(t, name+": floor", result.Floor.Drifts().Max(), 0.2)
		check.Below(t, name+": drift", result.All.Drifts().Max(), 0.6)
	}
}
