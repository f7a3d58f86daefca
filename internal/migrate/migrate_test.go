package migrate

import (
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"golang.org/x/text/encoding/unicode"

	"github.com/ct-eskf/ct_eskf/internal/check"
	"github.com/ct-eskf/ct_eskf/node"
)

const (
	inMap = "world_frame: map"
	// usual is what wheels and gyro give, and withGNSS what the fixes add to those.
	usual    = "imu.topic:=imu; odometry.topic:=odom; "
	alone    = "tf.map_to_odom:=false; "
	withGNSS = usual + "gnss_fix.topic:=gps/fix; "
)

var migrations = []struct {
	name  string
	files []string
	want  string // every parameter that is off its default
	says  string
}{
	{"one filter", []string{ekf(wheels, gyro, "frequency: 50", "two_d_mode: True", "base_link_frame: /base_footprint", "transform_time_offset: 0.1")},
		usual + alone + "output_rate:=50; planar:=true; frames.base:=base_footprint; tf.time_offset:=0.1", "on odometry/local"},
	{"a UKF", []string{blockOf("ukf_node", wheels, gyro, "alpha: 0.001", "publish_tf: no")}, usual + alone + "tf.odom_to_base:=external", "alpha: they tune a UKF"},
	{"two filters", []string{blockOf("a", wheels, gyro, "frequency: 50") + blockOf("b", inMap, wheels, fixes, gyro, "frequency: 20", "publish_tf: false") + navsat("broadcast_cartesian_transform: true")},
		withGNSS + alone + "output_rate:=20; tf.map_to_utm:=true", "frequency: one node serves for both"},
	{"the other filter's output", []string{blockOf("a", wheels, gyro) + blockOf("b", inMap, sensor("odom0", "odometry/local", "vx"), fixes)}, withGNSS, "other filter's output"},
	{"local_enu is no UTM", []string{ekf(inMap, wheels, fixes, gyro) + navsat("broadcast_utm_transform: true", "use_local_cartesian: true")}, withGNSS, "local_enu"},

	{"a datum's yaw is no altitude", []string{ekf(inMap, wheels, fixes, gyro) + navsat("wait_for_datum: true", "datum: [47.123456789012, -8, 0.5]")},
		withGNSS + "datum:=[47.123456789012, -8, 0]", "pointed 28.65° anticlockwise"},
	{"a datum that was ignored", []string{ekf(inMap, wheels, fixes, gyro) + navsat("datum: [47.4, 8.5, 0.5]")}, withGNSS, "datum: navsat_transform ignored it"},
	{"a datum by service", []string{ekf(inMap, wheels, fixes, gyro) + navsat("wait_for_datum: true")}, withGNSS, "until the service datum is called"},
	// With these three angles, navsat_transform 3.5.2 put a place due east of the datum at a bearing of -34.38° in its map.
	{"the angles add up", []string{ekf(inMap, wheels, fixes, compass) + navsat("wait_for_datum: true", "datum: [47.4, 8.5, 0.3]", "magnetic_declination_radians: 0.1", "yaw_offset: 0.2")},
		withGNSS + "datum:=[47.4, 8.5, 0]; heading.topic:=imu; heading.offset:=0.6", "pointed 34.38° anticlockwise"},
	{"an offset with no yaw", []string{ekf(inMap, wheels, fixes, gyro) + navsat("magnetic_declination_radians: -0.1", "yaw_offset: 1.5")}, withGNSS, "heading.offset to 1.4"},
	{"an offset in degrees", []string{ekf(inMap, wheels, fixes, gyro) + navsat("yaw_offset: 90")}, withGNSS, "meant as degrees"},
	{"a differential yaw", []string{ekf(wheels, sensor("imu0", "imu", "yaw", "differential"))}, usual + alone, "imu0_differential: used only"},
	{"a relative yaw", []string{ekf(wheels, sensor("imu0", "imu", "yaw", "relative"))}, usual + alone, "imu0_relative: used only"},

	{"two antennas", []string{ekf(wheels, sensor("imu0", "navheading", "yaw"), sensor("imu1", "imu", "yaw wz"))}, usual + alone + "heading.topic:=navheading", "imu0 (navheading) gives the heading"},
	{"a second IMU", []string{ekf(wheels, gyro, sensor("imu1", "camera/imu", "wz"))}, usual + alone, "imu1 (camera/imu) is not fused"},
	{"an accelerometer apart", []string{ekf(wheels, gyro, sensor("imu1", "accel", "ax ay az"))}, usual + alone + "imu.accel_topic:=accel", "imu1 (accel) was fused with no gravity taken off"},
	{"no IMU", []string{ekf(wheels)}, alone + "odometry.topic:=odom", "this node needs one"},
	{"a name of ours", []string{ekf(wheels, sensor("imu0", "/imu/filtered", "wz"))}, alone + "odometry.topic:=odom; imu.topic:=/imu/filtered", "would hear itself"},
	{"wheels after a camera", []string{ekf(gyro, sensor("odom0", "zed/odom", "x y", "differential"), sensor("twist0", "mavros/wheel/velocity", "vx"))},
		alone + "imu.topic:=imu; odometry.topic:=mavros/wheel/velocity; extra_odometry.topics:=[zed/odom]", "taken for the wheels"},
	{"wheels by their pose", []string{ekf(gyro, sensor("odom0", "odom", "x y yaw"))}, usual + alone, "gave only its pose"},
	{"no wheels", []string{ekf(gyro, sensor("odom0", "lidar/odom", "x y yaw", "relative"))},
		alone + `imu.topic:=imu; odometry.topic:=""; pose.topic:=lidar/odom; pose.frame:=own`, "only its motion counts"},
	{"two sources of poses", []string{ekf(inMap, wheels, gyro, sensor("pose0", "tags", "x y", "differential"), sensor("pose1", "amcl_pose", "x y yaw"))},
		usual + "pose.topic:=amcl_pose", "pose0 (tags) is not fused"},
	{"a depth alone", []string{ekf(wheels, gyro, sensor("pose0", "depth", "z"))}, usual + alone, "pose0 (depth) is not fused"},
	{"an input that was off", []string{ekf(wheels, gyro, sensor("odom1", "vo", ""))}, usual + alone, "odom1: its _config selects nothing"},
	{"a gap in the numbers", []string{ekf(wheels, gyro, sensor("odom2", "vo", "vx"))}, usual + alone, "odom2, odom2_config: robot_localization never read it"},
	{"remapped fixes", []string{ekf(inMap, wheels, gyro, sensor("odom1", "outdoor", "x y z")) + navsat("delay: 3")}, withGNSS, "odom1 (outdoor) is taken for navsat_transform's output"},
	{"two receivers, and a velocity", []string{ekf(inMap, wheels, gyro, fixes, sensor("odom2", "odometry/gps_rear", "x y"), sensor("twist0", "gps/vel", "vx vy"))},
		withGNSS + "gnss_velocity.topic:=gps/vel", "There are 2 receivers"},
	{"navsat_transform alone", []string{navsat("zero_altitude: true")}, "gnss_fix.topic:=gps/fix", "if it remaps gps/fix"},

	{"a file for each node", []string{blockOf("/**", wheels, gyro), blockOf("/**", inMap, wheels, fixes, compass), blockOf("/**", "yaw_offset: 1")},
		withGNSS + "heading.topic:=imu; heading.offset:=1", "From imu0"},
	{"a later file wins", []string{ekf(wheels, gyro, "frequency: 10"), ekf("frequency: 40")}, usual + alone + "output_rate:=40", "frequency: it is set again"},
	{"among other nodes", []string{blockOf("/**", "use_sim_time: true") + blockOf("amcl", "odom_frame: other") + ekf(wheels, gyro, "frequenzy: 3")},
		usual + alone + "use_sim_time:=true", "not robot_localization's: /amcl"},
	{"a namespace", []string{"rover:\n" + indented(2, ekf(wheels, gyro))}, usual + alone, "namespace:=rover"},
	{"ROS 1, with no name", []string{indented(0, inMap, wheels, fixes, gyro), "wait_for_datum: true\ndatum: [47.4, 8.5, 0, map, base_link]"}, withGNSS + "datum:=[47.4, 8.5, 0]", "From datum"},
	{"ROS 1, with names", []string{"ekf_se_odom:\n" + indented(2, wheels, gyro) + "ekf_se_map:\n" + indented(2, inMap, wheels, fixes, gyro)}, withGNSS, "migrate its file too"},
	{"a key that ends a line", []string{ekf(wheels, gyro, `"a\nplanar: true\u2028b\0": 1`)}, usual + alone, "check its spelling"},
}

func TestMigrations(t *testing.T) {
	for _, c := range migrations {
		t.Run(c.name, func(t *testing.T) {
			result, err := Files(saved(t, c.files...)...)
			check.NoError(t, err)
			got, want := loaded(t, result), node.DefaultParams()
			for assignment := range strings.SplitSeq(strings.TrimSuffix(c.want, "; "), "; ") {
				check.NoError(t, want.Assign(assignment, node.DefaultName))
			}
			for _, p := range want.Describe() {
				if got.Get(p.Name) != want.Get(p.Name) {
					t.Errorf("%s is %s, want %s", p.Name, got.Get(p.Name), want.Get(p.Name))
				}
			}
			for _, words := range append(result.Checks, c.says) {
				if !strings.Contains(unwrapped(result.Text), words) {
					t.Errorf("no %q in:\n%s", words, result.Text)
				}
			}
		})
	}
}

func TestEverySettingIsAccountedFor(t *testing.T) {
	old := ekf(inMap, wheels, fixes, compass, "odom0_queue_size: 5", "odom1_pose_rejection_threshold: 3", "imu0_nodelay: true", "sensor_timeout: 0.1",
		"process_noise_covariance: [1, 0]", "use_control: true", "acceleration_limits: [1.0]", "history_length: 1", "tf_prefix: a", "debug: false", "map_frame: map") +
		navsat("delay: 3", "frequency: 10", "zero_altitude: true", "yaw_offset: 0", "publish_filtered_gps: true", "broadcast_utm_transform: false")
	result, err := Files(saved(t, old)...)
	check.NoError(t, err)
	keys := regexp.MustCompile(`(?m)^    (\w+):`).FindAllStringSubmatch(old, -1)
	check.Above(t, "keys", float64(len(keys)), 20)
	for _, key := range keys {
		if !regexp.MustCompile(`From ` + key[1] + `\b| ` + key[1] + `[,:] `).MatchString(unwrapped(result.Text)) {
			t.Errorf("%s is neither carried over nor dropped", key[1])
		}
	}
	if strings.Contains(result.Text, "not known") {
		t.Errorf("a setting has no reason:\n%s", result.Text)
	}
}

func TestReadsWhatWindowsSaves(t *testing.T) {
	text, err := unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String(strings.ReplaceAll(ekf(wheels, gyro), "\n", "\r\n"))
	check.NoError(t, err)
	for _, text := range []string{text, "# 90\xb0\n" + ekf(wheels, gyro)} {
		result, err := Files(saved(t, text)...)
		check.NoError(t, err)
		if params := loaded(t, result); params.Get("odometry.topic") != `"odom"` {
			t.Errorf("got:\n%s", result.Text)
		}
	}
}

func TestBadInputGetsOneError(t *testing.T) {
	for want, files := range map[string][]string{
		"is not valid YAML":                      {"\x89MCAP0\r\n\x01\x00"},
		"0.yaml has no parameters of":            {""},
		"1.yaml has no parameters of":            {ekf(wheels), "just some words"},
		"of ct_eskf already":                     {blockOf("/**", "imu:", "  topic: imu", "datum: [1, 2, 3]")},
		"over the limit of 1 MiB":                {strings.Repeat("#", maxBytes+1)},
		"over 256 nodes":                         {strings.Repeat(navsat("delay: 1"), maxBlocks+1)},
		"over 5000 parameters":                   {ekf(strings.Repeat("a: 1\n", maxSettings+1))},
		"nested past the limit":                  {ekf(wheels, "a: "+strings.Repeat("{a: ", 40)+strings.Repeat("}", 40))},
		"no YAML aliases":                        {"common: &c {a: 1}\n" + ekf(wheels, "<<: *c")},
		"indent them under it":                   {"ekf:\n" + indented(2, "ros__parameters:", wheels)},
		"namespaces /a and /b":                   {blockOf("/a/ekf", wheels) + blockOf("/b/ekf", wheels)},
		"the same world_frame":                   {ekf(wheels), blockOf("ukf", wheels)},
		"world_frame is neither":                 {ekf(wheels, "world_frame: earth")},
		"0.yaml:4: odom0_config has 2 values":    {ekf("odom0: odom", "odom0_config: [true, true]")},
		"two_d_mode is not true or false":        {ekf(wheels, "two_d_mode: maybe")},
		"frequency is not a number":              {ekf(wheels, "frequency: .nan")},
		"frequency cannot be carried over":       {ekf(wheels, "frequency: -1")},
		"odom0 is not a name":                    {ekf(sensor("odom0", "$(arg robot)/odom", "vx"))},
		"datum is not a place":                   {navsat("wait_for_datum: true", "datum: here")},
		"0.yaml:4: datum cannot be carried over": {navsat("wait_for_datum: true", "datum: [147.4, 8.5, 0]")},
		"would be refused: two of the frames":    {ekf(wheels, "base_link_frame: odom")},
	} {
		if _, err := Files(saved(t, files...)...); err == nil || !strings.Contains(err.Error(), want) || strings.Contains(err.Error(), "\n") {
			t.Errorf("got %v, want one line with %q", err, want)
		}
	}
	for path, want := range map[string]string{"missing.yaml": "check the path", t.TempDir(): "give robot_localization's", "ekf.launch.py": "is a launch file"} {
		if _, err := Files(path); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func TestOnlyAMigratedFilesOwnTopicsAreUnconfirmed(t *testing.T) {
	result, err := Files(saved(t, ekf(inMap, wheels, fixes, gyro))...)
	check.NoError(t, err)
	params := loaded(t, result)
	check.NoError(t, params.Set("imu.topic", "another"))
	paths := saved(t, result.Text, strings.ReplaceAll(result.Text, unconfirmed, ""))
	if got := Unconfirmed(paths[0], &params); !slices.Equal(got, []string{"gnss_fix.topic", "odometry.topic"}) {
		t.Errorf("got %v", got)
	}
	if got := Unconfirmed(paths[1], &params); got != nil {
		t.Errorf("without the comments, got %v", got)
	}
}

// FuzzFiles checks that whatever is not refused gives a file that the node loads.
func FuzzFiles(f *testing.F) {
	for _, c := range migrations {
		f.Add(strings.Join(c.files, "\n---\n"))
	}
	path := filepath.Join(f.TempDir(), "old.yaml")
	f.Fuzz(func(t *testing.T, text string) {
		check.NoError(t, os.WriteFile(path, []byte(text), 0o600))
		if result, err := Files(path); err == nil {
			loaded(t, result)
		}
	})
}
