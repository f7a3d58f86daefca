package node

import (
	"errors"
	"os"
	"path/filepath"
	"reflect"
	"regexp"
	"strings"
	"testing"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"

	"github.com/ct-eskf/ct_eskf/internal/check"
	"github.com/ct-eskf/ct_eskf/node/internal/param"
)

const block = "/**:\n  ros__parameters:\n"

func loaded(text string) (Params, error) {
	p := DefaultParams()
	err := p.load([]byte(text), "p.yaml", "/robot/ct_eskf")
	return p, err
}

func TestEverySpellingGivesTheSameParameters(t *testing.T) {
	for _, text := range []string{
		block + "    odometry.sigma: 3.0\n",
		block + "    odometry:\n      sigma: 3\n    imu:\n      # topic: x\n",
		block + "    odometry: {sigma: '3'}\n    use_sim_time: yes\n    qos_overrides: {/tf: {publisher: {depth: 1}}}\n",
		"robot:\n  ct_eskf:\n    ros__parameters: {odometry.sigma: 30e-1}\n",
		"/*/ct_eskf: {ros__parameters: {odometry.sigma: 1}}\n/**/ct_eskf: {ros__parameters: {odometry.sigma: 3}}\nother: {ros__parameters: {x: 1}}\n",
	} {
		p, err := loaded(text)
		if err != nil || p.sensors.Odometry.Sigma != 3 {
			t.Errorf("%q gave %v, %v", text, p.sensors.Odometry.Sigma, err)
		}
	}
}

func TestRefusalsNameLineAndCause(t *testing.T) {
	for text, want := range map[string]string{
		block + "    imu.gyro_nose: 1\n":                                      `p.yaml:3: there is no parameter "imu.gyro_nose"; the nearest is imu.gyro_noise`,
		block + "    gyro_noise: 1\n":                                         "the nearest is imu.gyro_noise",
		block + "    imu:\n      gyro_noise: -1\n":                            `p.yaml:4: imu.gyro_noise cannot be "-1"; give a number from 0 to 1`,
		block + "    imu.gyro_noise: 0,1\n":                                   `cannot be "0,1"`,
		block + "    imu.gyro_noise: NaN\n":                                   `cannot be "NaN"`,
		block + "    imu.topic:\n":                                            "p.yaml:3: imu.topic has no value",
		block + "    imu.topic: a b\n":                                        "give a topic name",
		block + "    imu.topic: a\n    imu: {topic: b}\n":                     "p.yaml:4: imu.topic is already set on line 3",
		block + "    imu.topic: &x a\n    odometry.topic: *x\n":               "p.yaml:4: ROS 2 allows no YAML aliases",
		block + "\timu.topic: a\n":                                            "p.yaml: line 3",
		block + "    " + strings.Repeat("{a: ", 99) + strings.Repeat("}", 99): "limit of 32",
		strings.Repeat("#", param.MaxBytes+1):                                 "limit of 1 MiB",
		"ct_eskf:\n  ros__parameters: {}\n":                                   `p.yaml:2: these parameters are for the node "/ct_eskf", and this is /robot/ct_eskf`,
		"imu.topic: a\n":                                                      `p.yaml:1: "imu.topic" is outside any node's parameters`,
		"":                                                                    "p.yaml has no parameters",
	} {
		if _, err := loaded(text); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%.80q gave %v, want %q", text, err, want)
		}
	}
}

func TestEveryValueReadsBack(t *testing.T) {
	p := DefaultParams()
	for _, row := range p.table() {
		text := p.Get(row.Name)
		check.NoError(t, p.Assign("ct_eskf:"+row.Name+":="+text, "/robot/ct_eskf"))
		if got := p.Get(row.Name); got != text {
			t.Errorf("%s went from %s to %s", row.Name, text, got)
		}
	}
}

func TestFilesAsEditorsSaveThem(t *testing.T) {
	text := "# 25 °C\n" + block + "    odometry.sigma: \"3\"\n    filter: EKF\n    plain: Yes\n    iterations: 2.0\n    initial.rpy: !!python/tuple [0, 0.5, '1']\n"
	want, err := loaded(text)
	check.NoError(t, err)
	if want.sensors.Odometry.Sigma != 3 || want.sensors.Filter != "ekf" || !want.navigation.Plain || want.navigation.Iterations != 2 || want.Get("initial.rpy") != "[0.0, 0.5, 1.0]" {
		t.Fatalf("got %+v", want)
	}
	for _, saved := range []encoding.Encoding{
		unicode.UTF8BOM, charmap.Windows1252, unicode.UTF16(unicode.LittleEndian, unicode.UseBOM), unicode.UTF16(unicode.BigEndian, unicode.UseBOM),
		unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM), unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM),
		utf32.UTF32(utf32.LittleEndian, utf32.UseBOM), utf32.UTF32(utf32.BigEndian, utf32.UseBOM),
	} {
		data, err := saved.NewEncoder().String(strings.ReplaceAll(text, "\n", "\r\n"))
		check.NoError(t, err)
		if got, err := loaded(data); err != nil || !reflect.DeepEqual(got, want) {
			t.Errorf("%v gave %v", saved, err)
		}
	}
}

func TestRobotLocalizationsFileIsRecognised(t *testing.T) {
	for _, name := range []string{"ekf_filter_node", "/**"} {
		_, err := loaded(name + ":\n  ros__parameters:\n    frequency: 30.0\n    odom0: odom\n")
		if err == nil || !strings.Contains(err.Error(), "p.yaml:3: frequency is a parameter of robot_localization; docs/robot_localization.md") {
			t.Errorf("got %v", err)
		}
	}
}

func TestContradictionsAreRefused(t *testing.T) {
	for assignment, want := range map[string]string{
		"frames.odom:=map": "one name", "extra_odometry.topics:=[wheel/odometry]": "given twice", "extra_odometry.filters:=[ekf]": "is longer",
		"extra_fix.topics:=[gnss/fix]": "given twice", "extra_fix.positions:=[1, 0, 0]": "give 3 for each",
	} {
		p := DefaultParams()
		check.NoError(t, errors.Join(p.Check(), p.Assign(assignment, DefaultName)))
		if err := p.Check(); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s gave %v", assignment, err)
		}
	}
}

func TestShippedFilesLoadEvenUncommented(t *testing.T) {
	paths, _ := filepath.Glob("../params/*.yaml")
	check.Near(t, "files", float64(len(paths)), 5, 0)
	for _, path := range paths {
		data, err := os.ReadFile(path)
		check.NoError(t, err)
		p := DefaultParams()
		check.NoError(t, p.LoadFile(path, DefaultName))
		_, err = loaded(regexp.MustCompile(`# ([a-z_.]+: )`).ReplaceAllString(string(data), "$1"))
		check.NoError(t, err)
	}
}

func FuzzParams(f *testing.F) {
	f.Add([]byte(block + "    imu: {topic: a, gyro_noise: 1e-3}\n    datum: [1, 2, 3]\n    disable: [stops]\n    calibration.pivot: [1, 0]\n"))
	f.Add([]byte("\xff\xfea\x00:\x00 \x00&\x00x\x00 \x00[\x00*\x00x\x00]\x00"))
	f.Fuzz(func(t *testing.T, data []byte) {
		p, err := loaded(string(data))
		if err != nil && !strings.HasPrefix(err.Error(), "p.yaml") {
			t.Fatalf("%q does not name the file", err)
		}
		for _, row := range p.table() {
			check.NoError(t, p.Set(row.Name, p.Get(row.Name)))
		}
		New(p, Options{}).Tick(0)
	})
}

func TestCopiesOfParamsAreIndependent(t *testing.T) {
	original := DefaultParams()
	changed := original
	check.NoError(t, changed.LoadFile("testdata/release-1/every_parameter.yaml", DefaultName))
	if !reflect.DeepEqual(original, DefaultParams()) {
		t.Errorf("the original became %+v", original)
	}
}
