package field

import (
	"fmt"
	"iter"
	"math"
	"slices"
	"strconv"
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

func signs(x, y, z float64) lie.Mat3 { return lie.Diag(lie.Vec3{X: x, Y: y, Z: z}) }

var (
	northWestUp = lie.Mat3{X: lie.Vec3{Y: 1}, Y: lie.Vec3{X: -1}, Z: lie.Vec3{Z: 1}}
	yUpZBack    = lie.Mat3{X: lie.Vec3{Y: -1}, Y: lie.Vec3{Z: 1}, Z: lie.Vec3{X: -1}}
)

const gyroTopic = "/imu/gyro"

func withoutIMUTransform() sim.Fault {
	return sim.Edit(func(m *msgs.TFMessage) { m.Transforms = m.Transforms[1:] })
}

// splitIMU leaves the acceleration on the IMU's topic, and sends the rates on another just before.
func splitIMU(events replay.Events) replay.Events {
	return func(yield func(sim.Event) bool) {
		for e := range events {
			if m, isIMU := e.Message.(*msgs.Imu); isIMU && e.Topic == sim.IMUTopic {
				rates := &msgs.Imu{Header: m.Header, AngularVelocity: m.AngularVelocity}
				m.AngularVelocity = msgs.Vector3{}
				if !yield(sim.Event{Topic: gyroTopic, Arrival: e.Arrival, Message: rates}) {
					return
				}
			}
			if !yield(e) {
				return
			}
		}
	}
}

func jobOf(t *testing.T, events replay.Events, params ...string) replay.Job {
	return replay.Job{Source: events, Topics: events.Topics(), Params: rig.Params(t, params...)}
}

func scored(t *testing.T, job replay.Job, drive *sim.Drive) (errs score.Errors) {
	job.OnEstimate = append(job.OnEstimate, func(e *node.Estimate) error {
		errs = append(errs, score.Against(drive, e))
		return nil
	})
	_, err := job.Run(t.Context())
	check.NoError(t, err)
	return errs
}

// firstDiagnosed returns the seconds into the drive at which the diagnostics first warn of a code on a topic.
func firstDiagnosed(t *testing.T, job replay.Job, topic, code string) float64 {
	first := math.Inf(1)
	n := node.New(job.Params, node.Options{Publish: func(to node.Endpoint, data []byte) {
		var m msgs.DiagnosticArray
		if to.Topic != "/diagnostics" || msgs.Decode(data, &m) != nil {
			return
		}
		for _, d := range m.Status {
			hasCode := slices.ContainsFunc(d.Values, func(v msgs.KeyValue) bool { return v.Key == code })
			if strings.HasSuffix(d.Name, " "+topic) && d.Level > 0 && hasCode {
				first = min(first, sim.Seconds(m.Stamp.SinceEpoch()))
			}
		}
	}})
	t.Helper()
	rig.Feed(n, func(yield func(sim.Event) bool) { job.Source.(replay.Events)(yield) })
	return first
}

func TestMistakesAreNamedCoveredAndMended(t *testing.T) {
	check.Slow(t)
	t.Parallel()
	for name, c := range map[string]struct {
		fault       sim.Fault
		topic, code string
	}{
		"gyro z negated":         {sim.GyroReads(signs(1, 1, -1)), sim.IMUTopic, "wrong-sign"},
		"gyro at half":           {sim.GyroReads(lie.Identity().Scale(0.5)), sim.IMUTopic, "wrong-scale"},
		"acceleration y":         {sim.AccelerometerReads(signs(1, -1, 1)), sim.IMUTopic, "wrong-sign"},
		"acceleration x doubled": {sim.AccelerometerReads(signs(2, 1, 1)), sim.IMUTopic, "other-cause"},
		"acceleration z doubled": {sim.AccelerometerReads(signs(1, 1, 2)), sim.IMUTopic, "wrong-scale"},
		"y up with no TF":        {sim.All(sim.IMUReads(yUpZBack), withoutIMUTransform()), sim.IMUTopic, "no-transform"},
		"IMU facing backwards":   {sim.IMUReads(signs(-1, -1, 1)), sim.IMUTopic, "wrong-mounting"},
		"IMU at an odd angle":    {sim.IMUReads(lie.FromRPY(lie.Vec3{X: 1, Y: 0.3, Z: 2})), sim.IMUTopic, "wrong-mounting"},
		"split IMU":              {nil, sim.IMUTopic, "incomplete-imu"},
		"speed negated":          {sim.VelocityReads(sim.WheelsTopic, signs(-1, -1, -1)), sim.WheelsTopic, "wrong-sign"},
		"speed a third high":     {sim.Slip(0.33, 0), sim.WheelsTopic, "wrong-scale"},
		"twist in odom":          {sim.TwistInOdomFrame(), sim.WheelsTopic, "wrong-frame"},
		"north, west, up":        {sim.VelocityReads(sim.DopplerTopic, northWestUp), sim.DopplerTopic, "wrong-axes"},
		"antennas swapped":       {sim.HeadingReads(1, math.Pi), sim.CompassTopic, "wrong-heading"},
		"heading as a bearing":   {sim.HeadingReads(-1, math.Pi/2), sim.CompassTopic, "wrong-heading"},
		"antenna misplaced":      {sim.AntennaSaidAt(lie.Vec3{X: -0.5, Y: 0.35}), sim.FixTopic, "wrong-lever-arm"},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			const setsOff, firstWindow = 5, 16 // s; a missing transform is named before any motion shows what it hides
			s := sim.Rover(sim.Tour(150, 1.2)...)
			s.IMU.Lever, s.IMU.Rate = lie.Vec3{}, 50
			if c.topic == sim.FixTopic {
				s.Script = mower(150, 0.8).Script // gentler turns leave the lever arm 3 cm out, which is more than RTK's error
			}
			var params []string
			if c.topic == sim.CompassTopic {
				s.Compass = sim.Compass{Timing: sim.Timing{Rate: 5}, Sigma: 0.01}
				params = []string{"heading.topic:=" + sim.CompassTopic}
			}
			drive := s.Drive()
			events := splitIMU(replay.Events(drive.Events()))
			if c.fault != nil {
				events = replay.Events(sim.Inject(drive.Events(), c.fault))
			}
			job := jobOf(t, events, params...)

			warned := firstDiagnosed(t, job, c.topic, c.code)
			check.Below(t, "seconds of driving until the warning", warned-setsOff, 60)
			honest(t, scored(t, job, drive).Between(max(warned+1, firstWindow), 150))

			inspection, err := job.Inspect(t.Context())
			check.NoError(t, err)
			job.Params = inspection.Params()
			right := scored(t, jobOf(t, replay.Events(drive.Events()), params...), drive).Between(30, 150)
			mended := scored(t, job, drive).Between(30, 150)
			check.Below(t, "position error over the right robot's", mended.Of(score.Error.Horizontal).RMS()/right.Of(score.Error.Horizontal).RMS(), 2)
			check.Below(t, "heading error over the right robot's", mended.Of(score.Error.Heading).RMS()/right.Of(score.Error.Heading).RMS(), 2)
		})
	}
}

func crawling(seconds float64) []sim.Leg {
	return sim.Repeat(seconds, sim.Stand(5), sim.Straight(12, 1.5), sim.Turn(8, 1, 1.5), sim.Straight(14, 0.15), sim.Stand(2), sim.Reverse(7, 0.8))
}

func deadZone(speed float64) float64 {
	if math.Abs(speed) < 0.25 {
		return 0
	}
	return speed
}

func TestWhatNoParameterMendsIsNamed(t *testing.T) {
	check.Slow(t)
	t.Parallel()
	for _, c := range []struct {
		code, topic string
		fault       sim.Fault
	}{
		{"never-negative", sim.WheelsTopic, sim.SpeedReads(math.Abs)},
		{"dead-zone", sim.WheelsTopic, sim.SpeedReads(deadZone)},
		{"speed-saturated", sim.WheelsTopic, sim.SpeedReads(func(speed float64) float64 { return min(speed, 1.1) })},
		{"never-changes", sim.WheelsTopic, sim.WheelsRead(0)},
		{"never-changes", sim.IMUTopic, sim.GyroReads(signs(1, 1, 0))},
		{"never-changes", sim.DopplerTopic, sim.VelocityReads(sim.DopplerTopic, lie.Mat3{})},
		{"wrong-frame", sim.WheelsTopic, sim.All(sim.TwistInOdomFrame(), sim.Edit(func(m *msgs.Odometry) { m.Pose = msgs.PoseWithCovariance{} }))},
		{"wrong-axes", sim.FixTopic, sim.Edit(func(m *msgs.NavSatFix) { m.Longitude = -m.Longitude })},
	} {
		t.Run(c.code+" on "+c.topic, func(t *testing.T) {
			s := sim.Rover(crawling(120)...)
			s.IMU.Rate, s.Wheels.Encoders, s.Faults = 50, true, []sim.Fault{c.fault}
			if f := rig.Simulate(t, s).WarnedOf(t, c.code); f.Topic != c.topic || f.Setting != "" || f.Cleared {
				t.Errorf("found %+v", f)
			}
		})
	}
}

func TestASoundRobotMayReverseAllDay(t *testing.T) {
	t.Parallel()
	s := sim.Rover(sim.Repeat(180, sim.Stand(4), sim.Reverse(15, 1), sim.Turn(6, -0.7, 1.5))...)
	rig.Simulate(t, s).Warned(t)
}

func TestTwoSensorsAreBothNamedWithoutAThird(t *testing.T) {
	t.Parallel()
	s := sim.Rover(sim.Straight(90, 2))
	s.Fix.Rate, s.Faults = 0, []sim.Fault{sim.Slip(1, 0)}
	run := rig.Simulate(t, s)
	holding := slices.DeleteFunc(run.Findings, func(f node.Finding) bool { return f.Level != node.Warning || f.Cleared })
	unsure := func(f node.Finding) bool {
		return f.Code == "wrong-scale" && strings.Contains(f.Cause, "unless the fault is in")
	}
	if len(holding) != 2 || !unsure(holding[0]) || !unsure(holding[1]) {
		t.Errorf("found %v", holding)
	}
}

func TestAMendedSensorIsClearedAndUsedAgain(t *testing.T) {
	t.Parallel()
	run := rig.Simulate(t, tour(200, sim.VelocityReads(sim.WheelsTopic, signs(-1, -1, -1)).Between(0, 70)))
	if f := run.WarnedOf(t, "wrong-sign"); !f.Cleared {
		t.Errorf("it still holds: %v", f)
	}
	check.Above(t, "share of the wheels used", usedShare(run, "odometry"), 0.45)
	tracks(t, run, 150)
}

func TestAClockThatStepsIsNamedWithItsStepAndMended(t *testing.T) {
	check.Slow(t)
	t.Parallel()
	for _, topic := range []string{sim.FixTopic, sim.IMUTopic} {
		for _, step := range []float64{18, -18} {
			s := tour(120, sim.ClockOffset(step).On(topic).Between(50, 200))
			run := rig.Simulate(t, s)
			f := run.WarnedOf(t, "clock-offset")
			logged := slices.ContainsFunc(run.Log, func(line string) bool { return strings.Contains(line, "18.00 s") })
			if f.Topic != topic || !logged {
				t.Errorf("%s stepped by %v s: found %v, and logged %v", topic, step, f, run.Log)
			}
			job := jobOf(t, replay.Events(s.Drive().Events()))
			inspection, err := job.Inspect(t.Context())
			check.NoError(t, err)
			job.Params = inspection.Params()
			tracks(t, &rig.Run{Errors: scored(t, job, s.Drive())}, 20)
		}
	}
}

func TestInspectSaysWhatToDrive(t *testing.T) {
	t.Parallel()
	for name, c := range map[string]struct {
		script []sim.Leg
		want   bool
	}{
		"parked":   {[]sim.Leg{sim.Stand(60)}, true},
		"straight": {[]sim.Leg{sim.Stand(5), sim.Straight(60, 1)}, true},
		"a tour":   {sim.Tour(120, 3), false},
	} {
		inspection, err := jobOf(t, replay.Events(sim.Rover(c.script...).Drive().Events())).Inspect(t.Context())
		check.NoError(t, err)
		if strings.Contains(inspection.String(), "with several turns each way") != c.want || len(inspection.Cures) > 0 {
			t.Errorf("%s:\n%s", name, inspection)
		}
	}
}

func TestInspectOffersSigmas(t *testing.T) {
	check.Slow(t)
	t.Parallel()
	rtk, smoothed, biased := tour(120), tour(120), tour(120)
	rtk.Fix.Claim.Absent, rtk.Fix.Horizontal = true, 0.015
	smoothed.Fix = sim.Fix{Timing: rtk.Fix.Timing, Horizontal: 0.003, Wander: sim.Wander{Sigma: 1.5, Time: 60, Smoothing: 3}, Claim: rtk.Fix.Claim}
	biased.Faults = with(editIMU(func(gyro, accel lie.Vec3) (lie.Vec3, lie.Vec3) { return gyro.Add(lie.Vec3{Z: 0.06}), accel }))
	for name, c := range map[string]struct {
		scenario    sim.Scenario
		parameter   string
		least, most float64
	}{
		"RTK":                 {rtk, "gnss_fix.sigma", 0.015, 0.06},
		"a smoothed receiver": {smoothed, "gnss_fix.sigma", 2, 2},
		"a biased gyro":       {biased, "imu.gyro_bias_sigma", 0.02, 0.06},
	} {
		inspection, err := jobOf(t, replay.Events(c.scenario.Drive().Events())).Inspect(t.Context())
		check.NoError(t, err)
		got, err := strconv.ParseFloat(new(inspection.Params()).Get(c.parameter), 64)
		check.NoError(t, err)
		check.Near(t, name+": "+c.parameter, got, (c.least+c.most)/2, (c.most-c.least)/2)
	}
}

// A cure must fit what is set already: here every sensor is turned, and has a wrong parameter.
func TestCuresBuildOnTheParametersThatAreSet(t *testing.T) {
	check.Slow(t)
	t.Parallel()
	for _, c := range []struct {
		params []string
		want   string
	}{
		{[]string{"imu.gyro_scale:=[1, -1, 1]"}, "imu.gyro_scale:=1"},
		{[]string{"imu.accel_axes:=ulf"}, "imu.accel_axes:=flu"},
		{[]string{"imu.rpy:=[0, 0, 0]"}, "imu.rpy:=[1.5708, 0, 1.5708]"},
		{[]string{"odometry.scale:=-1"}, "odometry.scale:=1"},
		{[]string{"odometry.rpy:=[0, 0, 0.8]"}, "odometry.rpy:=[0, 0, "},
		{[]string{"gnss_velocity.axes:=ned"}, "gnss_velocity.axes:=enu"},
		{[]string{"heading.topic:=/heading", "heading.convention:=bearing"}, "heading.convention:=enu"},
		{[]string{"extra_odometry.topics:=[/other, /lidar/odometry]", "extra_odometry.scales:=[3, -1]"}, "extra_odometry.scales:=[3, 1]"},
	} {
		s := tour(90)
		s.IMU.Rate, s.IMU.Mounting = 50, lie.Vec3{X: math.Pi / 2, Z: math.Pi / 2}
		s.Compass = sim.Compass{Timing: sim.Timing{Rate: 5}, Sigma: 0.01}
		s.Lidar = sim.Lidar{Timing: sim.Timing{Rate: 10}, Sigma: 0.03}
		run := rig.Simulate(t, s, c.params...)
		if !slices.ContainsFunc(run.Findings, func(f node.Finding) bool {
			return (f.Setting == c.want || strings.HasSuffix(c.want, " ") && strings.HasPrefix(f.Setting, c.want)) && !f.Cleared
		}) {
			t.Errorf("with %v, want %s; got %v", c.params, c.want, run.Findings)
		}
	}
}

func TestMountingsOverrideTF(t *testing.T) {
	t.Parallel()
	s := tour(60)
	s.IMU.Mounting = lie.Vec3{X: 2, Y: 0.3, Z: -1}
	want := rig.Simulate(t, s)
	for name, fault := range map[string]sim.Fault{
		"none":  sim.Silence().On(sim.StaticTFTopic),
		"wrong": sim.All(sim.AntennaSaidAt(lie.Vec3{X: 5}), sim.Edit(func(m *msgs.TFMessage) { m.Transforms[0].Rotation = msgs.Quaternion{W: 1} })),
	} {
		s.Faults = with(fault)
		run := rig.Simulate(t, s, "imu.position:=[0.2, -0.1, 0.3]", "imu.rpy:=[2, 0.3, -1]", "gnss_fix.position:=[-0.3, 0.1, 0.8]")
		run.Warned(t)
		check.NearVec(t, name, run.Errors[len(run.Errors)-1].Position, want.Errors[len(want.Errors)-1].Position, 1e-6)
	}
}

func TestACalibrationThatEndsFarOutIsWarnedOf(t *testing.T) {
	t.Parallel()
	s := tour(150)
	s.Wheels.Delay = 1.35
	f := rig.Simulate(t, s).WarnedOf(t, "far-calibration")
	if f.Topic != sim.WheelsTopic || f.Cleared || !strings.HasPrefix(f.Setting, "calibration.odometry_delay:=[1.3") {
		t.Errorf("found %+v", f)
	}
}

func TestAGyroScaleThatIsFarOutIsLearned(t *testing.T) {
	check.Slow(t)
	t.Parallel()
	s := tour(240)
	s.IMU.ScaleError = lie.Splat(0.04)
	run, without := rig.Simulate(t, s), rig.Simulate(t, s, "calibration.gyro_scale_error:=[0, 0]")
	check.Near(t, "share too much", run.Quantity(t, "gyro scale error").Value[0], 0.04/1.04, 0.005)
	heading := func(r *rig.Run) float64 { return r.After(120).Of(score.Error.Heading).RMS() }
	check.Below(t, "heading error over that without", heading(run)/heading(without), 0.5)
}

func TestFindingsCarryTheLatestFiguresAndClear(t *testing.T) {
	t.Parallel()
	s := tour(120, sim.Outage(0, 8), sim.Silence().On(sim.WheelsTopic).Between(0, 8))
	s.Wheels.Delay = 0.6
	run := rig.Simulate(t, s)
	delay := fmt.Sprintf(" %.2f s ", run.Quantity(t, "odometry delay").Value[0])
	if f := run.WarnedOf(t, "delay"); f.Cleared || !strings.Contains(f.Cause, delay) {
		t.Errorf("the delay is%s, and the note %+v", delay, f)
	}
	for _, code := range []string{"no-messages", "not-heard"} {
		if f := run.WarnedOf(t, code); !f.Cleared {
			t.Errorf("it still holds: %v", f)
		}
	}
}

func holding(run *rig.Run) (codes []string) {
	for _, f := range run.Findings {
		if f.Level == node.Warning && !f.Cleared {
			codes = append(codes, f.Topic+" "+f.Code)
		}
	}
	return codes
}

func TestOneFindingDoesNotHideAnother(t *testing.T) {
	t.Parallel()
	s := sim.Rover(crawling(200)...)
	s.IMU.Rate, s.Wheels.Encoders = 50, true
	s.Faults = with(sim.SpeedReads(deadZone), sim.GyroReads(signs(1, 1, -1)))
	run := rig.Simulate(t, s)
	if got := holding(run); !slices.Contains(got, "/imu/data wrong-sign") || !slices.Contains(got, "/wheel/odometry dead-zone") {
		t.Errorf("a dead zone and a negated gyro give %v", got)
	}
	honest(t, run.After(60))

	got := holding(rig.Simulate(t, tour(120, sim.VelocityReads(sim.WheelsTopic, signs(-1, -1, -1)), sim.VelocityReads(sim.DopplerTopic, northWestUp))))
	on := func(topic string) bool {
		return slices.ContainsFunc(got, func(s string) bool { return strings.HasPrefix(s, topic) })
	}
	if !on(sim.WheelsTopic) || !on(sim.DopplerTopic) {
		t.Errorf("two mistakes give %v", got)
	}
}

func TestTheChecksGoOnWhenTimeGoesBack(t *testing.T) {
	t.Parallel()
	events := slices.Collect(tour(60, sim.VelocityReads(sim.WheelsTopic, signs(-1, -1, -1))).Drive().Events())
	for range 3 {
		events = slices.AppendSeq(events, tour(55).Drive().Events())
	}
	if f := rig.Replay(t, slices.Values(events)).WarnedOf(t, "wrong-sign"); !f.Cleared {
		t.Errorf("it still holds: %v", f)
	}
}

func TestAMiswiredRobotThatStopsInAnOutageStaysUnsure(t *testing.T) {
	check.Slow(t)
	t.Parallel()
	s := sim.Rover(append(sim.Tour(145, 3), sim.Stand(20))...)
	s.IMU.Rate, s.Faults = 50, with(sim.GyroReads(signs(1, 1, -1)), sim.Outage(103, 160))
	honest(t, rig.Simulate(t, s).After(60))
	honest(t, rig.Smoothed(t, s).After(60))
}

func TestInspectKeepsNoCureForAFaultThatPassed(t *testing.T) {
	t.Parallel()
	for name, fault := range map[string]sim.Fault{
		"one wild sample": sim.Edit(func(m *msgs.Imu) { m.LinearAcceleration.Z = 32767 }).Between(40, 40.005),
		"a backlog":       sim.Late(4).On(sim.FixTopic).Between(40, 55),
	} {
		inspection, err := jobOf(t, replay.Events(tour(90, fault).Drive().Events())).Inspect(t.Context())
		check.NoError(t, err)
		if slices.ContainsFunc(inspection.Cures, func(c replay.Cure) bool { return c.Kept }) {
			t.Errorf("%s:\n%s", name, inspection)
		}
	}
}

func TestASilentAccelerometerIsNamed(t *testing.T) {
	t.Parallel()
	events := sim.Inject(iter.Seq[sim.Event](splitIMU(replay.Events(tour(60).Drive().Events()))), sim.Silence().On(sim.IMUTopic).Between(50, 61))
	run := rig.Replay(t, events, "imu.topic:="+gyroTopic, "imu.accel_topic:="+sim.IMUTopic)
	if f := run.WarnedOf(t, "silent"); f.Topic != sim.IMUTopic || f.Cleared {
		t.Errorf("found %+v", f)
	}
	check.Above(t, "the last estimate's time", sim.Seconds(run.Estimates[len(run.Estimates)-1].Odometry.Stamp.SinceEpoch()), 58)
}

func TestAGyroWithADeadBandIsNotCalledFrozen(t *testing.T) {
	t.Parallel()
	s := sim.Rover(sim.Stand(5), sim.Straight(70, 1))
	s.Faults = with(sim.GyroReads(signs(1, 1, 0)))
	rig.Simulate(t, s).Warned(t)
}

func TestAFittedGyroScaleIsRefined(t *testing.T) {
	check.Slow(t)
	t.Parallel()
	s := metreLevel(tour(240), 0.3, 1)
	s.Faults = []sim.Fault{sim.GyroReads(lie.Identity().Scale(1.6))}
	f := rig.Simulate(t, s).WarnedOf(t, "wrong-scale")
	run := rig.Simulate(t, s, "imu.gyro_scale:=0.635", f.SecondSetting)
	check.Near(t, "share too much", run.Quantity(t, "gyro scale error").Value[0], 1-1/(1.6*0.635), 0.005)
}
