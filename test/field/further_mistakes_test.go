package field

import (
	"math"
	"testing"

	"github.com/ct-eskf/ct_eskf/core/lie"
	"github.com/ct-eskf/ct_eskf/internal/check"
	"github.com/ct-eskf/ct_eskf/internal/replay"
	"github.com/ct-eskf/ct_eskf/internal/rig"
	"github.com/ct-eskf/ct_eskf/internal/score"
	"github.com/ct-eskf/ct_eskf/internal/sim"
	"github.com/ct-eskf/ct_eskf/node"
)

func TestMistakesOfTheFurtherSensorsAreNamedAndMended(t *testing.T) {
	check.Slow(t)
	t.Parallel()
	optical := lie.FromRPY(lie.Vec3{X: -math.Pi / 2, Z: -math.Pi / 2})
	for name, c := range map[string]struct {
		fault       sim.Fault
		input, code string
	}{
		"poses in centimetres":      {sim.PosesRead(100, lie.Identity()), "pose", "wrong-scale"},
		"poses of an optical frame": {sim.PosesRead(1, optical), "pose", "wrong-mounting"},
		"poses upside down":         {sim.PosesRead(1, signs(1, -1, -1)), "pose", "wrong-mounting"},
		"field in gauss":            {sim.FieldReads(lie.Identity().Scale(1e4)), "magnetometer", "wrong-scale"},
		"field's y negated":         {sim.FieldReads(signs(1, -1, 1)), "magnetometer", "wrong-axes"},
		"field turned by 90°":       {sim.FieldReads(northWestUp), "magnetometer", "wrong-heading"},
		"pressure in hPa":           {sim.PressureReads(0.01), "barometer", "wrong-scale"},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			s := sim.Rover(sim.Tour(100, 2)...)
			s.Faults = []sim.Fault{c.fault}
			params := map[string][]string{"pose": {withPoses}, "magnetometer": {withField, withDeclination}, "barometer": {withPressure}}[c.input]
			switch c.input {
			case "pose":
				s.Poses = slam()
			case "magnetometer":
				s.Magnetometer = cheapCompass()
			default:
				s.Barometer = climb().Barometer
			}
			before := rig.Simulate(t, s, params...)
			if f := before.WarnedOf(t, c.code); f.Topic != before.Input(c.input).Topic || f.Setting == "" {
				t.Errorf("got %+v", f)
			}
			check.Below(t, "error before the cure", before.After(80).Of(score.Error.Horizontal).Max(), 0.3)

			result, err := jobOf(t, replay.Events(s.Drive().Events()), params...).Inspect(t.Context())
			check.NoError(t, err)
			for _, in := range result.Inputs {
				check.Below(t, in.Name+": share unused after the cure", replay.UnusedShare(in), 0.05)
			}
			job := jobOf(t, replay.Events(s.Drive().Events()))
			job.Params = result.Params()
			status, err := job.Run(t.Context())
			check.NoError(t, err)
			for _, f := range status.Findings {
				if f.Level == node.Warning {
					t.Errorf("with\n%s it still says %s", result.Parameters, f)
				}
			}
		})
	}
}

func TestAMirroredFieldIsSetAside(t *testing.T) {
	t.Parallel()
	s := hover(1)
	s.Faults = []sim.Fault{sim.FieldReads(signs(1, -1, 1))}
	run := rig.Simulate(t, s, withField)
	run.WarnedOf(t, "wrong-axes")
	in := run.Input("magnetometer")
	check.Above(t, "share set aside", float64(in.Rejected["miswired"])/float64(in.Received), 0.3)
	check.Below(t, "heading in sigmas", run.After(60).Of(headingInSigmas).Max(), 3)
}
