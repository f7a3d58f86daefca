package fleet

import (
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/ct-eskf/ct_eskf/core/lie"
	"github.com/ct-eskf/ct_eskf/internal/check"
	"github.com/ct-eskf/ct_eskf/internal/score"
	"github.com/ct-eskf/ct_eskf/internal/sim"
	"github.com/ct-eskf/ct_eskf/node"
)

func TestOnlyAStandingWarningOnTheTopicAtFaultIsAnExcuse(t *testing.T) {
	faulty, right := &Robot{faultTopics: onWheels}, node.Finding{Level: node.Warning, Topic: sim.WheelsTopic}
	if !faulty.isExcuse(right) || new(Robot).isExcuse(right) {
		t.Error("the right warning must excuse a faulty robot, and no healthy one")
	}
	for _, f := range []node.Finding{
		{Level: node.Warning, Topic: sim.FixTopic},
		{Level: node.Warning, Topic: sim.WheelsTopic, Cleared: true},
		{Level: node.Info, Topic: sim.WheelsTopic},
	} {
		if faulty.isExcuse(f) {
			t.Errorf("%+v is an excuse", f)
		}
	}
}

func TestAnExcuseEndsWithItsWarning(t *testing.T) {
	run := trial{result: &Result{Robot: new(Robot)}}
	for second := range 30 {
		run.result.Errors = append(run.result.Errors, score.Error{Time: float64(second), Position: lie.Vec3{X: 1}})
		run.excused = append(run.excused, second >= 5 && second <= 17)
	}
	check.Near(t, "seconds unwarned", run.honesty(score.Error.Horizontal, score.Error.HorizontalSigma).Unwarned, 12, 0)
}

// This holds the truths to the node's names, signs and units.
func TestAPlainRoversConstantsMatchTheirTruths(t *testing.T) {
	r := &Robot{Scenario: sim.Rover(sim.Tour(200, 3)...), onGround: true, duration: 200}
	r.Fix.Delay, r.Doppler.Delay, r.Wheels.Delay, r.Wheels.ScaleError = 0.06, 0.12, 0.09, 0.03
	r.IMU.Misalignment = lie.Vec3{Y: 0.03, Z: -0.04}
	result, err := r.Run()
	check.NoError(t, err)
	for _, name := range strings.Fields("gnss_fix_delay gnss_velocity_delay odometry_delay wheel_scale mount_pitch mount_yaw") {
		at := slices.IndexFunc(result.Constants, func(c Constant) bool { return c.Name == name })
		if at < 0 {
			t.Fatalf("%s is not among %v", name, result.Constants)
		}
		c := result.Constants[at]
		check.Near(t, name, c.Value, c.Truth, 0.02)
	}
}

func TestAConstantIsJudgedInItsSigmas(t *testing.T) {
	r := new(Robot)
	r.Fix.Delay, r.ReceiverLag = 0.1, 0.5
	learned := func(name string, value float64) node.Quantity {
		return node.Quantity{Parameter: "calibration." + name, Value: []float64{value}, Sigma: []float64{0.01}}
	}
	all := r.judgeConstants([]node.Quantity{learned("gnss_fix_delay", 0.56), learned("antenna_x", math.NaN()), learned("pivot", 1), {Name: "gyro noise"}})
	check.Near(t, "sigmas", all[0].Sigmas, 4, 1e-9)
	check.Above(t, "sigmas of NaN", all[1].Sigmas, 3)
	if len(all) != 3 || !math.IsNaN(all[2].Sigmas) {
		t.Errorf("what has no truth is judged: %v", all)
	}
}
