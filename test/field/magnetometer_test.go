package field

import (
	"testing"

	"github.com/ct-eskf/ct_eskf/core/lie"
	"github.com/ct-eskf/ct_eskf/internal/check"
	"github.com/ct-eskf/ct_eskf/internal/rig"
	"github.com/ct-eskf/ct_eskf/internal/score"
	"github.com/ct-eskf/ct_eskf/internal/sim"
)

const (
	withField       = "magnetometer.topic:=" + sim.FieldTopic
	withDeclination = "magnetometer.declination:=0.15"
)

func microTesla(x, y, z float64) lie.Vec3 { return lie.Vec3{X: x, Y: y, Z: z}.Scale(sim.MicroTesla) }

// cheapCompass has never been calibrated, and its hard iron is stronger than the Earth's level field.
func cheapCompass() sim.Magnetometer {
	return sim.Magnetometer{
		Timing: sim.Timing{Rate: 20, Latency: 0.02}, Sigma: 0.4 * sim.MicroTesla,
		Field: sim.EarthField(0.15), Iron: microTesla(-35, 22, 15), SoftIron: 0.02,
	}
}

func TestTheNextStartHasAHeadingAtRest(t *testing.T) {
	check.Slow(t)
	t.Parallel()
	for seed := range uint64(3) {
		s := sim.Rover(sim.Tour(130, 2)...)
		s.Seed, s.Magnetometer = seed, cheapCompass()
		before := shift{s, rig.Resume(t, s, nil, withField)}
		check.Below(t, "first start: heading in sigmas", before.Errors.Of(headingInSigmas).Max(), 3.5)
		check.Near(t, "iron x", before.Quantity(t, "hard iron x").Value[0], s.Magnetometer.Iron.X, 1.5*sim.MicroTesla)
		check.Near(t, "iron y", before.Quantity(t, "hard iron y").Value[0], s.Magnetometer.Iron.Y, 1.5*sim.MicroTesla)
		check.Near(t, "declination", before.Quantity(t, "declination").Value[0], 0.15, 0.06)
		before.Warned(t)

		next := before.next(sim.Stand(20))
		next.Heading += 1 + float64(seed)
		after := rig.Resume(t, next, before.Saved, withField).After(3)
		t.Logf("at rest: %.1f°, sigma %.1f°", after.Of(score.Error.Heading).Max(), after.Of(score.Error.HeadingSigma).Max())
		check.Below(t, "heading at rest", after.Of(score.Error.Heading).Max(), 7)
		check.Below(t, "its sigma", after.Of(score.Error.HeadingSigma).Max(), 12)

		next.Magnetometer.Field = next.Magnetometer.Field.Add(microTesla(12, -8, 6))
		beside := rig.Resume(t, next, before.Saved, withField).Errors
		check.Below(t, "beside a steel post: heading in sigmas", beside.Of(headingInSigmas).Max(), 3)
	}
}

// hover flies about for a minute, and then stays.
func hover(seed uint64) sim.Scenario {
	s := sim.Rover(append(sim.Tour(70, 3), sim.Stand(200))...)
	s.Seed, s.Magnetometer = seed, cheapCompass()
	s.Wheels.Rate, s.Sway = 0, sim.Sway{Amplitude: 0.03, Period: 3}
	return metreLevel(s, 0.5, 1)
}

func TestACompassHoldsTheYawInAHover(t *testing.T) {
	check.Slow(t)
	t.Parallel()
	var with, without score.Series
	for seed := range uint64(3) {
		with = append(with, rig.Simulate(t, hover(seed), withField).After(70).Of(score.Error.Heading).Max())
		without = append(without, rig.Simulate(t, hover(seed)).After(70).Of(score.Error.Heading).Max())
	}
	t.Logf("with %.1f°, without %.1f°", with, without)
	check.Below(t, "worst heading", with.Max(), 5)
	check.Below(t, "over that with no compass", with.RMS()/without.RMS(), 0.6)
}

func TestDisturbedFieldsSpoilNeitherHeadingNorTilt(t *testing.T) {
	check.Slow(t)
	t.Parallel()
	passing := func(width, strength float64) func(*sim.Magnetometer) {
		return func(m *sim.Magnetometer) {
			for _, at := range []float64{2, 30, 70, 95, 160} {
				m.Magnets = append(m.Magnets, sim.Magnet{Time: at, Width: width, Field: microTesla(strength, 0.3*strength, 0.2*strength)})
			}
		}
	}
	for name, disturb := range map[string]func(*sim.Magnetometer){
		"a strong magnet":       passing(1.5, 60),
		"a weak and slow one":   passing(8, 5),
		"a strong and slow one": passing(8, 30),
		"a motor":               func(m *sim.Magnetometer) { m.Motor = microTesla(6, 10, -5) },
		"a small motor":         func(m *sim.Magnetometer) { m.Motor = microTesla(1, 3, -1) },
	} {
		for vehicle, s := range map[string]sim.Scenario{"rover": tour(180), "drone": hover(1)} {
			t.Run(name+", "+vehicle, func(t *testing.T) {
				t.Parallel()
				s.Magnetometer = cheapCompass()
				disturb(&s.Magnetometer)
				with, without := rig.Simulate(t, s, withField, withDeclination), rig.Simulate(t, s)
				rms := func(r *rig.Run, of func(score.Error) float64) float64 { return r.Errors.Between(20, 70).Of(of).RMS() }
				t.Logf("%.1f sigmas, %.1f° at worst", with.After(20).Of(headingInSigmas).Max(), with.After(20).Of(score.Error.Heading).Max())
				check.Below(t, "heading in sigmas", with.Errors.Of(headingInSigmas).Max(), 3)
				added := func(of func(score.Error) float64) float64 { return rms(with, of) - rms(without, of) }
				check.Below(t, "degrees of tilt that it adds", added(score.Error.Tilt), 0.05)
				check.Below(t, "heading that it adds on the move, over the motion's sigma", added(score.Error.Heading)/rms(without, score.Error.HeadingSigma), 1)
			})
		}
	}
}

func TestACompassCatchesARobotThatWasTurnedWhileOff(t *testing.T) {
	t.Parallel()
	s := sim.Rover(append(sim.Tour(130, 2), sim.Straight(4, 1), sim.Stand(10))...)
	s.Magnetometer = cheapCompass()
	s.Magnetometer.Motor = microTesla(1, 3, -1)
	receivers["ordinary"](&s)
	before := shift{s, rig.Resume(t, s, nil, withField)}
	for _, turn := range []float64{0.35, 2, 3} {
		next := before.next(sim.Stand(40))
		next.Heading += turn
		after := rig.Resume(t, next, before.Saved, withField).After(2)
		check.Below(t, "heading in sigmas", after.Of(headingInSigmas).Max(), 3)
	}
}
