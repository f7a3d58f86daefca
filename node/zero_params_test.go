package node_test

import (
	"fmt"
	"testing"

	"github.com/ct-eskf/ct_eskf/internal/check"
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

func TestLevelsPrintTheirNames(t *testing.T) {
	if got := fmt.Sprint(node.Info, node.Warning, node.Level(2)); got != "Info Warning Level(2)" {
		t.Errorf("got %q", got)
	}
}
