package node

import (
	"strings"
	"testing"

	"github.com/ct-eskf/ct_eskf/internal/check"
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
		if err != nil || p.odometry.sigma != 3 {
			t.Errorf("%q gave %v, %v", text, p.odometry.sigma, err)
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
		strings.Repeat("#", maxParamBytes+1):                                  "limit of 1 MiB",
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
		text := p.Get(row.name)
		check.NoError(t, p.Assign("ct_eskf:"+row.name+":="+text, "/robot/ct_eskf"))
		if got := p.Get(row.name); got != text {
			t.Errorf("%s went from %s to %s", row.name, text, got)
		}
	}
}
