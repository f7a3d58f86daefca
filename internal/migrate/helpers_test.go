package migrate

import (
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/ct-eskf/ct_eskf/internal/check"
	"github.com/ct-eskf/ct_eskf/node"
)

// sensor returns an input's lines, with the named states in its _config, and each option set to true.
func sensor(key, topic, states string, options ...string) string {
	var config []string
	for name := range strings.FieldsSeq("x y z roll pitch yaw vx vy vz wx wy wz ax ay az") {
		config = append(config, fmt.Sprint(slices.Contains(strings.Fields(states), name)))
	}
	lines := fmt.Sprintf("%s: %s\n%s_config: [%s]", key, topic, key, strings.Join(config, ", "))
	for _, option := range options {
		lines += fmt.Sprintf("\n%s_%s: true", key, option)
	}
	return lines
}

func indented(by int, lines ...string) string {
	margin := strings.Repeat(" ", by)
	return margin + strings.ReplaceAll(strings.Join(lines, "\n"), "\n", "\n"+margin) + "\n"
}

func blockOf(name string, lines ...string) string {
	return name + ":\n  ros__parameters:\n" + indented(4, lines...)
}

func ekf(lines ...string) string    { return blockOf("ekf", lines...) }
func navsat(lines ...string) string { return blockOf("navsat_transform", lines...) }

var (
	wheels  = sensor("odom0", "odom", "vx vy wz")
	fixes   = sensor("odom1", "odometry/gps", "x y")
	gyro    = sensor("imu0", "imu", "wz")
	compass = sensor("imu0", "imu", "yaw wz")
)

func saved(t testing.TB, texts ...string) (paths []string) {
	t.Helper()
	folder := t.TempDir()
	for i, text := range texts {
		paths = append(paths, filepath.Join(folder, fmt.Sprintf("%d.yaml", i)))
		check.NoError(t, os.WriteFile(paths[i], []byte(text), 0o600))
	}
	return paths
}

// loaded returns a result as the node reads it.
func loaded(t testing.TB, result Result) node.Params {
	t.Helper()
	params := node.DefaultParams()
	check.NoError(t, params.LoadFile(saved(t, result.Text)[0], node.DefaultName))
	check.NoError(t, params.Check())
	return params
}

var commentBreak = regexp.MustCompile(`\n *# +`)

func unwrapped(text string) string { return commentBreak.ReplaceAllString(text, " ") }
