package field

import (
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/ct-eskf/ct_eskf/core/lie"
	"github.com/ct-eskf/ct_eskf/internal/check"
	"github.com/ct-eskf/ct_eskf/internal/replay"
	"github.com/ct-eskf/ct_eskf/internal/rig"
	"github.com/ct-eskf/ct_eskf/internal/score"
	"github.com/ct-eskf/ct_eskf/internal/sim"
	"github.com/ct-eskf/ct_eskf/msgs"
	"github.com/ct-eskf/ct_eskf/node"
)

const (
	gpsFixAsFix     = "gnss_fix.topic:=" + sim.GPSFixTopic
	noVelocityTopic = `gnss_velocity.topic:=""`
)

func editGPSFix(edit func(*msgs.GPSFix)) sim.Fault { return sim.Edit(edit) }

// leansOnVelocity has ordinary fixes and no wheels, so that the GNSS velocity matters.
func leansOnVelocity(seconds float64) sim.Scenario {
	s := metreLevel(tour(seconds), 1.5, 3)
	s.Wheels.Rate = 0
	return s
}

func withGPSFix(s sim.Scenario, faults ...sim.Fault) replay.Events {
	return replay.Events(sim.Inject(sim.WithGPSFix(s.Drive().Events()), faults...))
}

func onlyGPSFix(s sim.Scenario, faults ...sim.Fault) replay.Events {
	return withGPSFix(s, append(faults, sim.Silence().On(sim.FixTopic, sim.DopplerTopic))...)
}

func runGPSFix(t *testing.T, s sim.Scenario, events replay.Events, params ...string) *rig.Run {
	t.Helper()
	run := rig.Replay(t, func(yield func(sim.Event) bool) { events(yield) }, append(params, gpsFixAsFix)...)
	drive := s.Drive()
	for i := range run.Estimates {
		run.Errors = append(run.Errors, score.Against(drive, &run.Estimates[i]))
	}
	return run
}

// largestGap returns how far two runs lie apart in the map.
func largestGap(a, b *rig.Run) (metres float64) {
	for _, e := range a.Estimates {
		other := b.At(e.Odometry.Stamp.SinceEpoch())
		metres = max(metres, lie.Vec3(e.Odometry.Pose.Position).Sub(lie.Vec3(other.Odometry.Pose.Position)).Norm())
	}
	return metres
}

func chosenJob(t *testing.T, events replay.Events) (replay.Job, string) {
	t.Helper()
	job := jobOf(t, events)
	choices, err := replay.Choose(events, job.Topics, &job.Params, node.DefaultName)
	check.NoError(t, err)
	return job, replay.DescribeChoices(choices, job.Topics, job.Offers())
}

func TestGPSFixIsAsGoodAsTwoTopics(t *testing.T) {
	t.Parallel()
	s := leansOnVelocity(60)
	run := runGPSFix(t, s, onlyGPSFix(s), noVelocityTopic)
	check.Below(t, "gap", largestGap(run, rig.Simulate(t, s)), 1e-6)
	run.Warned(t)
	if topic := run.Input("gnss_velocity").Topic; topic != sim.GPSFixTopic {
		t.Errorf("the velocity is said to be from %q", topic)
	}
	unused := runGPSFix(t, s, onlyGPSFix(s), "gnss_velocity.track:=unused")
	check.Near(t, "velocities", float64(unused.Input("gnss_velocity").Received), 0, 0)
}

func TestGPSFixGivesWayToAVelocityTopic(t *testing.T) {
	t.Parallel()
	s := leansOnVelocity(60)
	const instants = 301
	outage := sim.Silence().On(sim.GPSFixTopic, sim.DopplerTopic).Between(30, 40)
	run := runGPSFix(t, s, withGPSFix(s, outage, sim.Late(0.05).On(sim.DopplerTopic), sim.Silence().Between(59.9, 61)))
	run.Warned(t)
	check.Near(t, "velocities", float64(run.Input("gnss_velocity").Received), instants-51, 0)

	run = runGPSFix(t, s, withGPSFix(s, sim.Silence().On(sim.DopplerTopic).Between(20, 40)))
	run.Warned(t, "silent")
	if f := run.WarnedOf(t, "silent"); f.Topic != sim.DopplerTopic || !f.Cleared {
		t.Errorf("got %+v", f)
	}
	check.Near(t, "velocities", float64(run.Input("gnss_velocity").Received), instants-14, 0) // none for 3 s after 19.8 s
}

func TestGPSFixWithoutVelocityIsNoStandstill(t *testing.T) {
	t.Parallel()
	s := leansOnVelocity(60)
	fixesAlone := s
	fixesAlone.Doppler.Rate = 0
	want := rig.Simulate(t, fixesAlone)
	for _, blank := range []float64{0, math.NaN()} {
		unfilled := editGPSFix(func(m *msgs.GPSFix) { m.Track, m.Speed, m.Climb = blank, blank, blank })
		run := runGPSFix(t, s, onlyGPSFix(s, unfilled))
		check.Below(t, "gap", largestGap(run, want), 1e-6)
		run.Warned(t)

		run = runGPSFix(t, s, onlyGPSFix(s, unfilled.Between(30, 45)))
		check.Below(t, "error", run.After(25).Of(score.Error.Horizontal).Max(), 1.5)
		run.Warned(t)
	}
}

func TestGPSFixAboveSeaLevel(t *testing.T) {
	t.Parallel()
	s := tour(20)
	events := onlyGPSFix(s, editGPSFix(func(m *msgs.GPSFix) { m.Altitude -= 48 }))
	want := rig.Simulate(t, s).At(sim.At(19)).Altitude
	run := runGPSFix(t, s, events)
	run.WarnedOf(t, "sea-level")
	run.Warned(t)
	check.Near(t, "altitude above sea level", run.At(sim.At(19)).Altitude, want-48, 0.02)

	run = runGPSFix(t, s, events, "gnss_fix.geoid_separation:=48")
	check.Near(t, "altitude", run.At(sim.At(19)).Altitude, want, 0.02)
	if said := strings.Join(run.Log, "\n"); strings.Contains(said, "sea-level") {
		t.Error(said)
	}
}

func TestGazebosTrackIsFoundOut(t *testing.T) {
	check.Slow(t)
	t.Parallel()
	unstated := editGPSFix(func(m *msgs.GPSFix) { m.PositionCovarianceType, m.ErrSpeed, m.ErrClimb = 0, 0, 0 })
	// Ordinary fixes show the course only after some tens of metres.
	for speed, seconds := range map[float64]float64{0.5: 180, 5: 60} {
		for _, heading := range []float64{0, 90, 200} {
			s := leansOnVelocity(seconds)
			s.Script, s.Heading = sim.Tour(seconds, speed), heading*sim.Degree
			right := runGPSFix(t, s, onlyGPSFix(s, unstated), free) // or the constraint could come sooner in one run
			right.Warned(t)
			run := runGPSFix(t, s, onlyGPSFix(s, unstated, sim.TrackAsYaw()), free)
			run.Warned(t, "wrong-track")
			errors := func(r *rig.Run) float64 { return r.After(seconds - 20).Of(score.Error.Horizontal).RMS() }
			velocity := run.Input("gnss_velocity")
			t.Logf("%g m/s, %g°: %s; %.2f m RMS, against %.2f m", speed, heading, replay.Counts(velocity), errors(run), errors(right))
			check.Below(t, "error", errors(run), 1.5*errors(right))
			check.Near(t, "outliers", float64(velocity.Rejected["outlier"]), 0, 0)
		}
	}
}

func TestGazebosTrackDoesNoHarmBeforeItIsFoundOut(t *testing.T) {
	t.Parallel()
	s := leansOnVelocity(20)
	s.Script = sim.Tour(20, 0.3)
	run := runGPSFix(t, s, onlyGPSFix(s, sim.TrackAsYaw()), noVelocityTopic)
	check.Above(t, "held back", float64(run.Input("gnss_velocity").Rejected["track not confirmed"]), 100)
	s.Doppler.Rate = 0
	check.Below(t, "gap to the fixes alone", largestGap(run, rig.Simulate(t, s)), 1e-6)
}

func TestTrackInDegreesUnderTheSettingForGazebo(t *testing.T) {
	t.Parallel()
	s := tour(40)
	run := runGPSFix(t, s, onlyGPSFix(s), "gnss_velocity.track:=yaw")
	run.Warned(t, "wrong-track")
	if setting := run.WarnedOf(t, "wrong-track").Setting; setting != "gnss_velocity.track:=bearing" {
		t.Errorf("got %s", setting)
	}
	tracks(t, run, 20)
}

// Such a track never leaves the range of radians, so only the fixes can vouch for it.
func TestTrackJustEastOfNorthIsABearing(t *testing.T) {
	t.Parallel()
	s := leansOnVelocity(60)
	s.Script, s.Heading = []sim.Leg{sim.Straight(10, 10), sim.Straight(40, 10)}, 87*sim.Degree
	notYetMoving := editGPSFix(func(m *msgs.GPSFix) { m.Status = -1 }).Between(0, 8)
	spike := editGPSFix(func(m *msgs.GPSFix) { m.Longitude -= 1e-3 }).Between(20, 20.1)
	run := runGPSFix(t, s, onlyGPSFix(s, notYetMoving, spike), noVelocityTopic)
	run.Warned(t)
	check.Above(t, "share used", usedShare(run, "gnss_velocity"), 0.9)
}

func TestInspectMendsAGPSFix(t *testing.T) {
	check.Slow(t)
	t.Parallel()
	for setting, fault := range map[string]sim.Fault{
		"gnss_velocity.track: yaw":   sim.TrackAsYaw(),
		"gnss_velocity.axes: neu":    editGPSFix(func(m *msgs.GPSFix) { m.Track = 90 - m.Track }),
		"gnss_velocity.scale: 0.277": editGPSFix(func(m *msgs.GPSFix) { m.Speed, m.Climb = 3.6*m.Speed, 3.6*m.Climb }),
		"gnss_fix.time_offset: -18":  sim.ClockOffset(18).On(sim.GPSFixTopic),
	} {
		job, _ := chosenJob(t, onlyGPSFix(tour(70), fault))
		result, err := job.Inspect(t.Context())
		check.NoError(t, err)
		blamesAnother := func(f node.Finding) bool { return f.Level == node.Warning && f.Topic != sim.GPSFixTopic }
		if !strings.Contains(result.Parameters, setting) || len(result.Cures) != 1 || slices.ContainsFunc(result.Findings, blamesAnother) {
			t.Fatalf("want %s, got\n%s", setting, result)
		}
		after := result.Cures[0].After
		check.Near(t, "warnings", float64(after.Warnings), 0, 0)
		check.Below(t, "miss of the fixes", after.FixMiss, 0.05)
	}
}

func TestNavSatFixIsChosenBeforeAGPSFix(t *testing.T) {
	t.Parallel()
	job, said := chosenJob(t, withGPSFix(tour(5), sim.Rename(sim.FixTopic, "/receiver"), sim.Rename(sim.GPSFixTopic, sim.FixTopic)))
	if job.Params.Get("gnss_fix.topic") != `"/receiver"` || !strings.Contains(said, "-p gnss_fix.topic:="+sim.FixTopic) {
		t.Error(said)
	}
}
