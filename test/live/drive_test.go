//go:build linux

package live

import (
	"encoding/json"
	"iter"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/ct-eskf/ct_eskf/core/lie"
	"github.com/ct-eskf/ct_eskf/internal/check"
	"github.com/ct-eskf/ct_eskf/internal/rig"
	"github.com/ct-eskf/ct_eskf/internal/score"
	"github.com/ct-eskf/ct_eskf/internal/sim"
	"github.com/ct-eskf/ct_eskf/msgs"
)

type client struct {
	*process
	result string
}

// send starts the rclpy client on a drive, whose sensor topics it puts in a namespace.
func send(t *testing.T, events iter.Seq[sim.Event], namespace, odometry string) client {
	t.Helper()
	var drive []rig.Foreign
	for e := range events {
		if !strings.HasSuffix(e.Topic, "/tf") && !strings.HasSuffix(e.Topic, "/tf_static") {
			e.Topic = namespace + e.Topic
		}
		drive = append(drive, rig.Foreign{Topic: e.Topic, Type: e.Message.Type(), Arrival: e.Arrival, Data: msgs.Append(nil, e.Message)})
	}
	return sendBytes(t, drive, odometry)
}

func sendBytes(t *testing.T, messages []rig.Foreign, odometry string, flags ...string) client {
	t.Helper()
	type message struct {
		Topic, Type string
		Arrival     float64
		Data        []byte
	}
	drive := []message{}
	for _, m := range messages {
		drive = append(drive, message{m.Topic, m.Type, sim.Seconds(m.Arrival), m.Data})
	}
	data, err := json.Marshal(drive)
	check.NoError(t, err)
	input, result := filepath.Join(t.TempDir(), "drive.json"), filepath.Join(t.TempDir(), "result.json")
	check.NoError(t, os.WriteFile(input, data, 0o600))
	return client{start(t, "/usr/bin/python3", append([]string{"client.py", input, odometry, result}, flags...)...), result}
}

// startsWithoutAFix keeps the datum from hanging on a best-effort publisher's first message, which can be lost.
func startsWithoutAFix() sim.Fault {
	return sim.Edit(func(m *msgs.NavSatFix) { m.Status = -1 }).Between(0, 1)
}

func listen(t *testing.T, odometry string) client {
	return send(t, slices.Values([]sim.Event{}), "", odometry)
}

// orientedBy fills in the IMU's orientation, as a level one with a compass would.
func orientedBy(yaw float64) sim.Fault {
	return sim.Edit(func(m *msgs.Imu) {
		m.Orientation = msgs.Quaternion(lie.FromRPY(lie.Vec3{Z: yaw}).Quat())
		m.OrientationCovariance = [9]float64{}
	})
}

type heard struct {
	Stamp            time.Duration
	Frames           string
	Position         lie.Vec3
	Yaw, YawVariance float64
}

// heard returns the odometry that the client got, once it has ended.
func (c client) heard() (all []heard) {
	c.t.Helper()
	c.wait(0)
	data, err := os.ReadFile(c.result)
	check.NoError(c.t, err)
	check.NoError(c.t, json.Unmarshal(data, &all))
	return all
}

// agreesWith checks what the client heard against a replay of the same messages.
// Topics overtake each other on their way, so the two can differ by one measurement's pull.
func (c client) agreesWith(offline *rig.Run) {
	t := c.t
	t.Helper()
	heard := c.heard()
	var gaps score.Series
	for _, m := range heard {
		want := offline.At(m.Stamp).Odometry
		gaps = append(gaps, m.Position.Sub(lie.Vec3(want.Pose.Position)).Norm())
		if m.Frames != "map base_link" || !(m.YawVariance > 0) {
			t.Fatalf("heard %+v", m)
		}
	}
	t.Logf("heard %d of %d estimates; gap to replay: median %.2g m, 95th percentile %.2g m", len(heard), len(offline.Estimates), gaps.Median(), gaps.Quantile(0.95))
	check.Above(t, "share of estimates heard", float64(len(heard))/float64(len(offline.Estimates)), 0.98)
	check.Below(t, "median gap to replay", gaps.Median(), 0.02)
	check.Below(t, "95th percentile of the gap", gaps.Quantile(0.95), 0.3)
}
