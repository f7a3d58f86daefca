package node

import (
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/agnivade/levenshtein"

	"github.com/ct-eskf/ct_eskf/core/nav"
)

// Params holds a value for every parameter. Start from DefaultParams.
type Params struct {
	filter, motionModel      string
	iterations               int
	plain                    bool
	disable                  []string
	initialRPY, initialSigma []float64
	calibration              nav.Calibration

	mapFrame, odomFrame, baseFrame, earthFrame string
	mapToOdom, earthToMap                      bool
	odomToBase                                 string
	datum                                      []float64
	planar, useSimTime                         bool
	outputRate                                 float64

	imu, fix, velocity, odometry, heading, extra inputParams
	imuModel                                     nav.IMUModel
	gyroScale, accelScale                        float64
	acceptUnsetStatus                            bool
	velocityAxes, headingConvention              string
	headingOffset                                float64
	extraTopics, extraFilters                    []string
}

// inputParams is what the inputs have in common.
type inputParams struct {
	topic, filter, stamps string
	sigma, timeOffset     float64
}

// DefaultParams returns the parameters at their defaults.
func DefaultParams() Params {
	var p Params
	for _, row := range p.table() {
		if err := row.setText(row.initial); err != nil {
			panic(err) // the table is wrong, which no input can cause
		}
	}
	return p
}

// Set sets one parameter from its value in YAML, as in ROS's -p name:=value.
func (p *Params) Set(name, value string) error {
	row, err := p.find(name)
	if row == nil {
		return err
	}
	return row.setText(value)
}

// Get returns a parameter's value in YAML, or "" if there is no such parameter.
func (p *Params) Get(name string) string {
	if row, _ := p.find(name); row != nil {
		return row.value.String()
	}
	return ""
}

// find returns neither a row nor an error for the names that ROS itself gives to every node.
func (p *Params) find(name string) (*parameter, error) {
	table := p.table()
	if at := slices.IndexFunc(table, func(row parameter) bool { return row.name == name }); at >= 0 {
		return &table[at], nil
	}
	if name == "start_type_description_service" || strings.HasPrefix(name, "qos_overrides.") {
		return nil, nil
	}
	if robotLocalizationKey.MatchString(name) {
		return nil, errRobotLocalization(name)
	}
	name = excerpt(name)
	nearest := slices.MinFunc(table, func(a, b parameter) int { return distance(name, a.name) - distance(name, b.name) })
	return nil, fmt.Errorf("there is no parameter %q; the nearest is %s, and docs/parameters.md lists them all", name, nearest.name)
}

var robotLocalizationKey = regexp.MustCompile(`^((odom|imu|pose|twist)\d+(_\w+)?|frequency|sensor_timeout|two_d_mode|(map|odom|base_link|world)_frame|publish_tf|` +
	`process_noise_covariance|magnetic_declination_radians|yaw_offset|zero_altitude|wait_for_datum)$`)

func errRobotLocalization(key string) error {
	return fmt.Errorf("%s is a parameter of robot_localization; docs/robot_localization.md says what each becomes here (most are not needed)", excerpt(key))
}

// distance counts the edits from a mistyped name to a right one, whose group may have been left out.
func distance(typed, name string) int {
	typed = strings.ToLower(typed)
	_, short, _ := strings.Cut(name, ".")
	if typed == short {
		return 0
	}
	return levenshtein.ComputeDistance(typed, name)
}

// excerpt shortens text from outside, for use in a message.
func excerpt(text string) string {
	const longest = 80
	if len(text) > longest {
		return strings.ToValidUTF8(text[:longest], "") + "…"
	}
	return text
}

// Assign applies a parameter as ROS's -p flag spells it: name:=value, or node:name:=value.
func (p *Params) Assign(assignment, nodeName string) error {
	name, value, found := strings.Cut(assignment, ":=")
	if !found {
		return fmt.Errorf("-p %s has no \":=\"; write -p name:=value", excerpt(assignment))
	}
	if target, rest, scoped := strings.Cut(name, ":"); scoped {
		if own := segments(nodeName); !matches(segments(target), own) && !matches(segments(target), own[max(len(own)-1, 0):]) {
			return fmt.Errorf("-p %s is for the node %s, and this is %s; leave the node's name out", excerpt(assignment), target, nodeName)
		}
		name = rest
	}
	return p.Set(name, value)
}

// Description describes a parameter.
type Description struct {
	Name, Text string
	Expects    string // its type and range, in words
	Live       bool   // it can be set while the node runs
}

// Describe returns every parameter's description.
func (p *Params) Describe() (all []Description) {
	for _, row := range p.table() {
		all = append(all, Description{row.name, row.description, row.value.expects(), row.live()})
	}
	return all
}

// Check returns an error if the parameters contradict each other.
func (p *Params) Check() error {
	frames := []string{p.earthFrame, p.mapFrame, p.odomFrame, p.baseFrame}
	topics := slices.DeleteFunc(append([]string{p.fix.topic, p.velocity.topic, p.odometry.topic}, p.extraTopics...), func(t string) bool { return t == "" })
	switch {
	case repeats(frames):
		return fmt.Errorf("two of the frames %s have one name; give each of frames.* its own", strings.Join(frames, ", "))
	case repeats(topics):
		return fmt.Errorf("one of the topics %s is given twice, and would be fused twice; keep one", strings.Join(topics, ", "))
	case len(p.extraFilters) > len(p.extraTopics):
		return errors.New("extra_odometry.filters is longer than extra_odometry.topics; give one filter for each topic")
	}
	return nil
}

func repeats(names []string) bool {
	return len(slices.Compact(slices.Sorted(slices.Values(names)))) < len(names)
}
