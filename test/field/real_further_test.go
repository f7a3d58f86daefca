package field

import (
	"fmt"
	"math"
	"slices"
	"testing"

	"github.com/ct-eskf/ct_eskf/core/earth"
	"github.com/ct-eskf/ct_eskf/core/lie"
	"github.com/ct-eskf/ct_eskf/internal/bag"
	"github.com/ct-eskf/ct_eskf/internal/check"
	"github.com/ct-eskf/ct_eskf/internal/replay"
	"github.com/ct-eskf/ct_eskf/internal/rig"
	"github.com/ct-eskf/ct_eskf/internal/score"
	"github.com/ct-eskf/ct_eskf/internal/sim"
	"github.com/ct-eskf/ct_eskf/msgs"
)

func TestSlamPosesCarryTwoMinutesWithoutGNSS(t *testing.T) {
	t.Parallel()
	for _, model := range []string{"auto", "wheeled"} {
		run := rig.Replay(t, sim.Inject(rig.Real(t, "slam"), sim.Outage(70, 190)), withPoses, "motion_model:="+model)
		var misses, sigmas score.Series
		for _, row := range table(t, "slam_reference.csv") {
			if at := row[0] - sim.Epoch.Seconds(); at > 70 && at < 190 {
				e := run.At(sim.At(at))
				late := sim.Seconds(e.Odometry.Stamp.SinceEpoch()) - at
				miss := earth.Degrees(row[1], row[2], row[3]).Frame().FromECEF(earth.Degrees(e.Latitude, e.Longitude, e.Altitude).ECEF())
				miss = miss.Sub(lie.Vec3{X: row[4], Y: row[5], Z: row[6]}.Scale(late))
				misses = append(misses, miss.Norm())
				sigmas = append(sigmas, inSigmas(score.Error{Position: miss, PositionCov: score.Block(&e.Odometry.Pose.Covariance, 0)}))
			}
		}
		t.Logf("%s: %.2f m at worst; %.1f %% within 3σ", model, misses.Max(), 100*within3(sigmas))
		check.Below(t, "worst error", misses.Max(), 7)
		check.Above(t, "share within 3 sigma", within3(sigmas), 0.95)
	}
}

var quadSensors = []string{withField, withPressure, fmt.Sprint("magnetometer.declination:=", 11*sim.Degree)}

func TestQuadsCompassGivesItsHeadingFromTheStart(t *testing.T) {
	t.Parallel()
	run := rig.Replay(t, rig.Real(t, "quad"), quadSensors...)
	var misses score.Series
	for _, row := range table(t, "quad_onboard.csv")[5:] {
		onboard := lie.Quat{X: row[1], Y: row[2], Z: row[3], W: row[4]}.Mat().RPY().Z
		own := rig.Yaw(run.At(sim.At(row[0] - sim.Epoch.Seconds())))
		misses = append(misses, math.Abs(math.Remainder(own-onboard, 2*math.Pi))/sim.Degree)
	}
	t.Logf("%.1f° RMS from the first second on, and %.1f° in the first 30 s", misses.RMS(), misses[:150].RMS())
	check.Below(t, "heading", misses.RMS(), 7)
	check.Below(t, "heading in the first 30 s", misses[:150].RMS(), 7)
	run.Warned(t, "imu-gap")
}

func TestQuadsBarometerHoldsItsHeightInOutages(t *testing.T) {
	t.Parallel()
	fixes := slices.DeleteFunc(slices.Collect(rig.Real(t, "quad")), func(e sim.Event) bool { return e.Topic != sim.FixTopic })
	var worst score.Series
	for first := 100.0; first < 190; first += 30 {
		var starts []float64
		var outages []sim.Fault
		for start := first; start < 630; start += 90 {
			starts, outages = append(starts, start), append(outages, sim.Outage(start, start+30))
		}
		run := rig.Replay(t, sim.Inject(rig.Real(t, "quad"), outages...), quadSensors...)
		for _, start := range starts {
			var misses score.Series
			for _, e := range fixes {
				if at := sim.Seconds(e.Arrival); at >= start && at < start+30 {
					fix := e.Message.(*msgs.NavSatFix)
					misses = append(misses, math.Abs(run.At(fix.Stamp.SinceEpoch()).Altitude-fix.Altitude))
				}
			}
			worst = append(worst, misses.Max())
		}
	}
	t.Logf("worst height error of %d outages: a median of %.2f m, and %.2f m at most", len(worst), worst.Median(), worst.Max())
	check.Below(t, "median", worst.Median(), 2.5)
}

func TestFurtherSensorsArePointedOut(t *testing.T) {
	t.Parallel()
	for name, want := range map[string][]string{
		"quad": {"barometer.topic:=/pressure", withField}, "slam": {withPoses}, "tokyo": nil,
	} {
		b, err := bag.Open(t.Context(), check.RealDrive(t, name))
		check.NoError(t, err)
		t.Cleanup(func() { check.NoError(t, b.Close()) })
		job := replay.Job{Source: b, Topics: b.Topics, Params: rig.Params(t, wheeled)}
		var settings []string
		for _, o := range job.Offers() {
			settings = append(settings, o.Setting)
		}
		if slices.Sort(settings); !slices.Equal(settings, want) {
			t.Errorf("%s: got %q", name, settings)
		}
		if left := (replay.Job{Topics: job.Topics, Params: rig.Params(t, settings...)}).Offers(); len(left) > 0 {
			t.Errorf("%s: with those it still offers %v", name, left)
		}
	}
}
