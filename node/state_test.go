package node_test

import (
	"bytes"
	"errors"
	"os"
	"slices"
	"strings"
	"testing"

	"gopkg.in/yaml.v3"

	"github.com/ct-eskf/ct_eskf/core/lie"
	"github.com/ct-eskf/ct_eskf/internal/check"
	"github.com/ct-eskf/ct_eskf/internal/rig"
	"github.com/ct-eskf/ct_eskf/internal/sim"
	"github.com/ct-eskf/ct_eskf/msgs"
	"github.com/ct-eskf/ct_eskf/node"
	"github.com/ct-eskf/ct_eskf/node/internal/state"
)

// Users have files like this one. Never edit it: add one for each version.
const (
	storedState = "testdata/state-1.yaml"
	storedSetup = "odometry.scale:=1.01"
)

func readStoredState(t testing.TB) []byte {
	data, err := os.ReadFile(storedState)
	check.NoError(t, err)
	return data
}

func TestAStoredStateOpensWhole(t *testing.T) {
	data := readStoredState(t)
	n := node.New(rig.Params(t, storedSetup), node.Options{})
	check.NoError(t, n.Restore(data))
	then, err := state.Decode(data)
	check.NoError(t, err)
	now, err := state.Decode(n.State())
	check.NoError(t, err)
	check.NearVec(t, "parked position", now.Parked.Parking().Position, then.Parked.Parking().Position, 1e-6)
	now.Parked.Place = then.Parked.Place // it has been to ECEF and back
	if !bytes.Equal(now.Encode(), then.Encode()) || now.Calibration["wheel_scale"].Value < 1.03 || now.Datum[0] < 47 || len(now.Setup) != 1 || len(now.Mountings) < 3 {
		t.Errorf("it holds:\n%s", now.Encode())
	}
}

func TestEveryDamageToAStateIsNoticed(t *testing.T) {
	data := readStoredState(t)
	n := node.New(node.DefaultParams(), node.Options{})
	for i := range data {
		zeroed := append(slices.Clone(data[:i]), make([]byte, len(data)-i)...)
		for _, damaged := range [][]byte{data[:i], zeroed} {
			if err := n.Restore(damaged); !errors.Is(err, node.ErrDamagedState) {
				t.Fatalf("cut at byte %d: got %v", i, err)
			}
		}
		flipped := slices.Clone(data)
		if flipped[i] ^= 1; n.Restore(flipped) == nil {
			t.Fatalf("a flipped bit in byte %d passed", i)
		}
	}
	later := bytes.Replace(data, []byte("version: 1"), []byte("version: 2"), 1)
	if err := n.Restore(later); err == nil || errors.Is(err, node.ErrDamagedState) || !strings.Contains(err.Error(), "a later release") {
		t.Errorf("got %v", err)
	}
}

func TestTheDatumParameterWinsOverTheState(t *testing.T) {
	b := newBench(t, node.Options{}, "datum:=[10, 20, 30]")
	check.NoError(t, b.Restore(readStoredState(t)))
	var place msgs.GeoPoint
	b.call("/toLL", new(msgs.Vector3), &place)
	check.NearVec(t, "origin", lie.Vec3{X: place.Latitude, Y: place.Longitude, Z: place.Altitude}, lie.Vec3{X: 10, Y: 20, Z: 30}, 1e-6)
}

func TestTheStateHoldsAPoseOnlyWhileParkedAndIsWrittenSeldom(t *testing.T) {
	s := sim.Rover(sim.Stand(3), sim.Straight(15, 2), sim.Stand(130), sim.Straight(10, 1))
	var latest []byte
	writes := 0
	n := node.New(node.DefaultParams(), node.Options{OnState: func(data []byte) { latest, writes = data, writes+1 }})
	from := 0.0
	for _, c := range []struct {
		until  float64
		parked bool
	}{{2, false}, {17, false}, {26, true}, {147, true}, {150, false}} {
		rig.Feed(n, span(s, from, c.until))
		if from = c.until; bytes.Contains(latest, []byte("parked:")) != c.parked || !bytes.Contains(latest, []byte("datum:")) {
			t.Errorf("at %v s:\n%s", c.until, latest)
		}
	}
	check.Below(t, "writes", float64(writes), 8)
}

// The checksum is made to fit, so that the values reach the filter.
func FuzzState(f *testing.F) {
	f.Add(readStoredState(f))
	f.Add([]byte("parked: {force: [0, 0, 0]}\ncalibration: {pivot: {value: .nan, sigma: .inf}}"))
	f.Add([]byte("datum: [47.4, 8.5, 450]\nunderway: {stamp: 1699999999500000000, located: true, velocity: [9e7, 0, 0], rpy_sigma: [0, 0, -1], " +
		"wheels: {stamp: 1699999999500000000, pose: [1, 2, 3], way: [5, -5, 0], turn: [-0.245, 0, 0]}, odom: {child: a}}"))
	events := slices.Collect(sim.Rover(sim.Stand(1.5)).Drive().Events())
	f.Fuzz(func(t *testing.T, data []byte) {
		n := node.New(node.DefaultParams(), node.Options{OnEstimate: func(e *node.Estimate) { rig.Sound(t, e) }})
		var s state.State
		if n.Restore(data) != nil && yaml.Unmarshal(data, &s) == nil {
			_ = n.Restore(s.Encode()) // it may be refused
		}
		rig.Feed(n, slices.Values(events))
		check.NoError(t, node.New(node.DefaultParams(), node.Options{}).Restore(n.State()))
	})
}
