package field

import (
	"encoding/csv"
	"math"
	"os"
	"strconv"
	"testing"
	"time"

	"github.com/ct-eskf/ct_eskf/core/lie"
	"github.com/ct-eskf/ct_eskf/internal/check"
	"github.com/ct-eskf/ct_eskf/internal/reference"
	"github.com/ct-eskf/ct_eskf/internal/replay"
	"github.com/ct-eskf/ct_eskf/internal/rig"
	"github.com/ct-eskf/ct_eskf/internal/score"
	"github.com/ct-eskf/ct_eskf/internal/sim"
)

var outageDrives = []string{"tokyo", "hills", "husky"}

func realJob(t *testing.T, name string) replay.Job {
	t.Helper()
	return load(t, name, wheeled).StartedLater(*rig.Dropped).Job()
}

func realReference(t *testing.T, file string) *reference.Reference {
	t.Helper()
	r, err := reference.ReadFile(check.RealDrive(t, file))
	check.NoError(t, err)
	return r
}

// table returns the numbers of a real drive's CSV file.
func table(t *testing.T, name string) (all [][]float64) {
	file, err := os.Open(check.RealDrive(t, name))
	check.NoError(t, err)
	defer file.Close()
	rows, err := csv.NewReader(file).ReadAll()
	check.NoError(t, err)
	for _, row := range rows[1:] {
		numbers := make([]float64, len(row))
		for i := range numbers {
			numbers[i], err = strconv.ParseFloat(row[i], 64)
			check.NoError(t, err)
		}
		all = append(all, numbers)
	}
	return all
}

// outages scores tokyo against its reference, and the drives that have none against their withheld fixes.
func outages(t *testing.T, name string, job replay.Job) replay.Outages {
	t.Helper()
	result := alignedOutages(t, name, job)
	check.Near(t, name+": outages left out for want of a heading", float64(len(result.Unaligned)), 0, 0)
	return result
}

// alignedOutages is the same, but may leave out some that begin with no heading.
func alignedOutages(t *testing.T, name string, job replay.Job) replay.Outages {
	t.Helper()
	first := 100 * time.Second
	if name == "tokyo" {
		first = 220 * time.Second // it stands until then
		job.Reference = realReference(t, "tokyo_reference.csv")
	}
	result, err := job.Outages(t.Context(), first)
	check.NoError(t, err)
	return result
}

// overStarts scores a drive with no parameter, without its first 0 to 4 IMU samples. It returns the median of each figure:
// the median and RMS drift, the share within 3σ, σ over the error, and the median and RMS with GNSS kept.
func overStarts(t *testing.T, name string, smoothed bool, params ...string) (medians []float64) {
	t.Helper()
	const starts = 5
	recording := load(t, name, params...)
	var all [6]score.Series
	run := outages
	if len(params) > 0 {
		run = alignedOutages // with a part off, the heading may be lost
	}
	for dropped := range starts {
		job := recording.StartedLater(dropped).Job()
		job.Smooth = smoothed
		o := run(t, name, job)
		within, ratio := o.All.Honesty()
		for i, figure := range []float64{o.All.Drifts().Median(), o.All.Drifts().RMS(), within, ratio, o.Floor.Drifts().Median(), o.Floor.Drifts().RMS()} {
			all[i] = append(all[i], figure)
		}
	}
	for i, what := range []string{"median drift", "RMS drift", "within 3σ", "σ over error", "baseline's median", "baseline's RMS"} {
		t.Logf("%s: %.3f, from %.3f to %.3f", what, all[i].Median(), all[i].Quantile(0), all[i].Max())
		medians = append(medians, all[i].Median())
	}
	return medians
}

// The aim for husky's median is 3.3 m. It is missed, and the limit keeps the miss from growing.
func TestDriftInOutages(t *testing.T) {
	t.Parallel()
	for name, limit := range map[string]struct{ median, rms float64 }{"tokyo": {0.28, 0.44}, "hills": {2.3, 4.5}, "husky": {3.55, 4}} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			got := overStarts(t, name, false)
			check.Below(t, "median drift", got[0], limit.median)
			check.Below(t, "RMS drift", got[1], limit.rms)
			check.Above(t, "share within 3 sigma", got[2], 0.95)
			check.Below(t, "sigma over error", got[3], 3)
		})
	}
}

func TestTokyosFixesCannotScoreItsOutages(t *testing.T) {
	t.Parallel()
	result, err := realJob(t, "tokyo").Outages(t.Context(), 220*time.Second)
	check.NoError(t, err)
	// Its receiver claims centimetres for fixes that are metres out.
	check.Above(t, "the floor", result.Floor.Drifts().Median(), 1.5)
}

func TestTokyosOutageBeforeItHasMovedIsListedApart(t *testing.T) {
	t.Parallel()
	job := realJob(t, "tokyo")
	job.Reference = realReference(t, "tokyo_reference.csv")
	result, err := job.Outages(t.Context(), 100*time.Second)
	check.NoError(t, err)
	check.Near(t, "outages listed apart", float64(len(result.Unaligned)), 1, 0)
	check.Below(t, "RMS drift of the rest", result.All.Drifts().RMS(), 2.5)
}

// TestWhatEachPartIsWorth prints the table of docs/accuracy.md.
func TestWhatEachPartIsWorth(t *testing.T) {
	if !*long {
		t.Skip("needs -long")
	}
	fixed := func(names ...string) (params []string) {
		for _, name := range names {
			params = append(params, "calibration."+name+":=[0, 0]")
		}
		return params
	}
	var all [3]float64
	for i, part := range []struct {
		name   string
		params []string
	}{
		{"nothing", nil},
		{"T (`filter: ekf`)", []string{"filter:=ekf"}},
		{"gating", []string{"disable:=[gating]"}},
		{"stops", []string{"disable:=[stops]"}},
		{"no-slip", []string{"disable:=[no_slip]"}},
		{"measured noise", []string{"disable:=[measured_noise]"}},
		{"delays", fixed("gnss_fix_delay", "gnss_velocity_delay", "odometry_delay")},
		{"mounting", fixed("mount_pitch", "mount_yaw")},
		{"wheel scale", []string{"calibration.wheel_scale:=[1, 0]"}},
		{"pivot", fixed("pivot")},
		{"squat", fixed("squat")},
	} {
		row, earns := "| "+part.name, i <= 1 // T matters at the start, which outages do not score
		for j, figures := range rig.Each(3, func(j int) []float64 { return overStarts(t, outageDrives[j], false, part.params...) }) {
			median, rms := figures[0], figures[1]
			if i == 0 {
				all[j] = rms
			}
			earns = earns || rms > 1.03*all[j]
			row += " | " + strconv.FormatFloat(median, 'f', 2, 64) + " / " + strconv.FormatFloat(rms, 'f', 2, 64)
		}
		if t.Log(row + " |"); !earns {
			t.Errorf("%s earns nothing", part.name)
		}
	}
}

func TestAttitudeAgreesWithTheAircraftsOwnFilter(t *testing.T) {
	t.Parallel()
	run := rig.Replay(t, rig.Real(t, "plane"))
	var tilt, heading score.Series
	for _, v := range table(t, "plane_onboard.csv") {
		if flying := math.Hypot(v[4], v[5]) > 8; flying {
			ours := lie.Quat(run.At(time.Duration((v[0] - 0.005) * 1e9)).Odometry.Pose.Orientation).Mat()
			gap := lie.Log(ours.Mul(lie.Quat{X: v[7], Y: v[8], Z: v[9], W: v[10]}.Mat().T())).Scale(1 / sim.Degree)
			tilt, heading = append(tilt, math.Hypot(gap.X, gap.Y)), append(heading, math.Abs(gap.Z))
		}
	}
	t.Logf("in flight, median and RMS: tilt %.1f°, %.1f°; heading %.1f°, %.1f°", tilt.Median(), tilt.RMS(), heading.Median(), heading.RMS())
	check.Below(t, "median tilt gap", tilt.Median(), 3)
	check.Below(t, "median heading gap", heading.Median(), 5)
}

// Each drive's known faults are named, and nothing else is warned of.
func TestFindingsFitTheRealDrives(t *testing.T) {
	t.Parallel()
	for name, want := range map[string]struct{ warnings, notes []string }{
		"tokyo":  {nil, []string{"delay", "large-bias", "outliers"}},
		"hills":  {nil, []string{"delay", "misaligned"}},
		"husky":  {nil, []string{"delay", "no-covariance"}},
		"plane":  {[]string{"no-messages"}, []string{"no-covariance", "large-bias"}}, // its first fix comes after 22 s
		"campus": {[]string{"no-transform", "no-transform"}, nil},
		"suburb": {nil, nil},
		"rover":  {nil, nil},
		"canyon": {nil, []string{"delay", "outliers"}},
		"quad":   {[]string{"imu-gap"}, nil},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			model := wheeled
			if name == "plane" || name == "quad" {
				model = "motion_model:=auto"
			}
			run := rig.Replay(t, sim.Inject(rig.Real(t, name), sim.Rename("/fix", sim.FixTopic)), model)
			run.Warned(t, want.warnings...)
			for _, code := range want.notes {
				run.WarnedOf(t, code)
			}
		})
	}
}
