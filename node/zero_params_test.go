package node_test

import (
	"fmt"
	"testing"
	"time"

	"github.com/ct-eskf/ct_eskf/internal/check"
	"github.com/ct-eskf/ct_eskf/msgs"
	"github.com/ct-eskf/ct_eskf/node"
)

func TestZeroParamsHoldTheDefaults(t *testing.T) {
	check.NoError(t, new(node.Params).Check())
	var zero node.Params
	defaults := node.DefaultParams()
	check.NoError(t, zero.Set("imu.gyro_bias_sigma", "0"))
	check.NoError(t, defaults.Set("imu.gyro_bias_sigma", "0"))
	for _, d := range defaults.Describe() {
		if got, want := zero.Get(d.Name), defaults.Get(d.Name); got != want {
			t.Errorf("%s is %s, want %s", d.Name, got, want)
		}
	}
}

func estimateAtRest(params node.Params) (latest node.Estimate) {
	n := node.New(params, node.Options{OnEstimate: func(e *node.Estimate) { latest = *e }})
	for now := time.Second; now < 3*time.Second; now += 10 * time.Millisecond {
		header := msgs.Header{Stamp: msgs.TimeAt(now)}
		imu, fix := &msgs.Imu{Header: header, LinearAcceleration: msgs.Vector3{Z: 9.81}}, &msgs.NavSatFix{Header: header, Latitude: 47.4, Longitude: 8.5}
		n.Receive("/imu/data", imu.Type(), msgs.Append(nil, imu), now)
		if now%(200*time.Millisecond) == 0 {
			n.Receive("/gnss/fix", fix.Type(), msgs.Append(nil, fix), now)
		}
	}
	return latest
}

func TestNewTakesZeroParamsForTheDefaults(t *testing.T) {
	got, want := estimateAtRest(node.Params{}), estimateAtRest(node.DefaultParams())
	check.Near(t, "latitude", got.Latitude, 47.4, 1e-5)
	if got != want {
		t.Errorf("got %+v, want %+v", got, want)
	}
}

func TestBiasSigmasOfZeroAreNotTakenForTheDefaults(t *testing.T) {
	var params node.Params
	check.NoError(t, params.Set("imu.gyro_bias_sigma", "0"))
	check.NoError(t, params.Set("imu.accel_bias_sigma", "0"))
	const rollRate = 21 // its variance's index
	check.Below(t, "variance of the roll rate", estimateAtRest(params).Odometry.Twist.Covariance[rollRate],
		estimateAtRest(node.DefaultParams()).Odometry.Twist.Covariance[rollRate])
}

func TestLevelsPrintTheirNames(t *testing.T) {
	if got := fmt.Sprint(node.Info, node.Warning, node.Level(2)); got != "Info Warning Level(2)" {
		t.Errorf("got %q", got)
	}
}
