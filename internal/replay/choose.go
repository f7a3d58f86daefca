package replay

import (
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/ct-eskf/ct_eskf/internal/bag"
	"github.com/ct-eskf/ct_eskf/internal/mapping"
	"github.com/ct-eskf/ct_eskf/msgs"
	"github.com/ct-eskf/ct_eskf/node"
)

// Choice is the topic chosen for one input.
type Choice struct {
	Parameter string
	Topic     bag.Topic // empty if there is none
	Others    []string  // topics of a fitting type that were passed over
}

// value returns what the parameter must be to give the topic.
func (c Choice) value(params *node.Params) string {
	return valueFor(c.Parameter, absolute(c.Topic.Name), params)
}

// valueFor takes the sensor's group off a topic that is only a part of another's messages.
func valueFor(parameter, topic string, params *node.Params) string {
	whole, isPart := strings.CutSuffix(topic, "/"+strings.TrimSuffix(parameter, ".topic"))
	for sensor := range mapping.Sensors {
		other, _ := strconv.Unquote(params.Get(sensor.TopicParameter())) // Get quotes every string
		hasFields := params.Get(sensor.FieldsParameter()) != `""`
		if isPart && hasFields && other != "" && sensor.TopicParameter() != parameter && strings.HasSuffix(whole, absolute(other)) {
			return whole
		}
	}
	return topic
}

// hints says what a topic's name tells about it. Each list holds words.
type hints struct {
	needs []string // one of these must be in the name, where the type alone says too little
	likes []string
	bars  []string // these mark commands, and the results of other estimators
}

func (h hints) admits(name string) bool {
	return !mentions(name, h.bars) && (h.needs == nil || mentions(name, h.needs))
}

// mentions reports whether a name has one of some words in it.
func mentions(name string, wanted []string) bool {
	words := strings.FieldsFunc(strings.ToLower(name), func(r rune) bool { return r < 'a' || r > 'z' })
	return slices.ContainsFunc(words, func(word string) bool { return slices.Contains(wanted, word) })
}

var gnssWords = []string{"gnss", "gps", "navsat", "ublox", "rtk", "fix", "nmea", "septentrio", "novatel"}

var nameHints = map[string]hints{
	"imu.topic":      {likes: []string{"imu", "data", "raw"}, bars: []string{"navheading", "heading", "corrected", "filtered"}},
	"gnss_fix.topic": {likes: append([]string{"raw"}, gnssWords...), bars: []string{"filtered", "fused", "goal", "origin", "datum", "autopilot"}},
	"gnss_velocity.topic": {
		needs: gnssWords, likes: []string{"vel", "velocity", "twist"},
		bars: []string{"cmd", "filtered", "odometry", "odom", "rpy", "ecef", "ned", "heading", "baseline"},
	},
	"odometry.topic": {
		needs: []string{"odom", "odometry", "wheel", "wheels", "encoder", "encoders"},
		likes: []string{"wheel", "wheels", "encoder", "encoders", "controller", "diff", "drive"},
		bars: append([]string{
			"cmd", "filtered", "fused", "local", "global", "ekf", "ukf", "truth", "gt", "slam", "lidar", "laser", "icp", "lio",
			"visual", "vio", "camera", "zed", "imu", "ins", "mocap", "mavros", "kiss", "rtabmap", "dlio", "loam", "vins", "sample",
		}, gnssWords...),
	},
}

// rank is how well a topic's name suits an input. Zero means not at all.
func rank(topic bag.Topic, input node.Endpoint) int {
	name := absolute(topic.Name)
	switch {
	case name == input.Topic:
		return 4
	case strings.HasSuffix(name, absolute(input.Name)):
		return 3
	}
	h, known := nameHints[input.Parameter]
	if input.Parameter == "gnss_velocity.topic" && name == "/vel" {
		return 1 // nmea_navsat_driver's name
	}
	vague := topic.Type == new(msgs.Vector3Stamped).Type() && !mentions(name, h.likes)
	switch {
	case !known || !h.admits(name) || vague:
		return 0
	case mentions(name, h.likes):
		return 2
	}
	return 1
}

// Choose finds a topic for each input by type, then a receiver by its accuracy, then by name, then by usable messages, and sets
// it in params. A topic that params already names is taken as given.
func Choose(source Source, topics []bag.Topic, params *node.Params, nodeName string) ([]Choice, error) {
	defaults := node.DefaultParams()
	var choices []Choice
	inputs := Job{Params: *params, Name: nodeName}.Subscriptions()
	for _, input := range inputs {
		if input.Parameter == "" {
			continue
		}
		fitting := slices.DeleteFunc(slices.Clone(topics), func(t bag.Topic) bool { return !slices.Contains(input.Types, t.Type) })
		given := params.Get(input.Parameter) != defaults.Get(input.Parameter)
		ranked := func(t bag.Topic) int {
			taken := slices.ContainsFunc(choices, func(c Choice) bool { return c.Topic == t }) ||
				slices.ContainsFunc(inputs, func(e node.Endpoint) bool { return e.Parameter == "" && e.Topic == absolute(t.Name) })
			if r := rank(t, input); given && r >= 3 || !given && !taken {
				return r
			}
			return 0
		}
		if !given {
			ranked = gpsFixesLast(fitting, ranked)
		}
		if !given && input.Parameter == "gnss_fix.topic" {
			var err error
			if ranked, err = finestFirst(source, fitting, ranked); err != nil {
				return nil, err
			}
		}
		if at := slices.IndexFunc(choices, func(c Choice) bool { return c.Parameter == "gnss_fix.topic" }); !given && input.Parameter == "gnss_velocity.topic" && at >= 0 {
			ranked = besideFirst(choices[at].Topic, ranked)
		}
		choice, err := best(source, fitting, ranked)
		if err != nil {
			return nil, err
		}
		if choice.Parameter = input.Parameter; choice.Topic.Name == "" && (given || input.Parameter == "imu.topic") {
			return nil, missing(input, given, topics)
		}
		if err := params.Set(input.Parameter, fmt.Sprintf("%q", choice.value(params))); err != nil {
			return nil, err
		}
		choices = append(choices, choice)
	}
	return choices, nil
}

func isGPSFix(t bag.Topic) bool { return t.Type == new(msgs.GPSFix).Type() }

// gpsFixesLast rules a GPSFix out where a NavSatFix will do, since only that one's altitude is surely on the ellipsoid.
func gpsFixesLast(fitting []bag.Topic, rank func(bag.Topic) int) func(bag.Topic) int {
	anotherFits := slices.ContainsFunc(fitting, func(t bag.Topic) bool { return !isGPSFix(t) && rank(t) > 0 })
	return func(t bag.Topic) int {
		if anotherFits && isGPSFix(t) {
			return 0
		}
		return rank(t)
	}
}

func absolute(topic string) string {
	if topic == "" {
		return ""
	}
	return "/" + strings.TrimPrefix(topic, "/")
}

func best(source Source, fitting []bag.Topic, rank func(bag.Topic) int) (c Choice, err error) {
	candidates := slices.DeleteFunc(slices.Clone(fitting), func(t bag.Topic) bool { return rank(t) == 0 })
	usable := make([]int, len(candidates))
	if len(candidates) > 1 {
		if usable, err = countUsable(source, candidates); err != nil {
			return c, err
		}
	}
	var top []int
	for i, t := range candidates {
		// A good name does not make up for having nothing to use.
		if merit := []int{min(usable[i], 1), rank(t), usable[i]}; slices.Compare(merit, top) > 0 {
			c.Topic, top = t, merit
		}
	}
	for _, t := range fitting {
		if t != c.Topic {
			c.Others = append(c.Others, t.Name)
		}
	}
	return c, nil
}

func countUsable(source Source, topics []bag.Topic) ([]int, error) {
	counts, into := make([]int, len(topics)), make([]msgs.Message, len(topics))
	for i, t := range topics {
		into[i] = msgs.New(t.Type)
	}
	const enough = 50_000
	seen := 0
	err := source.Read(topics, func(m bag.Message) error {
		if msgs.Decode(m.Data, into[m.Topic]) == nil && usable(into[m.Topic]) {
			counts[m.Topic]++
		}
		if seen++; seen == enough {
			return bag.ErrEnough
		}
		return nil
	})
	return counts, bag.UnlessEnough(err)
}

func usable(message msgs.Message) bool {
	switch m := message.(type) {
	case *msgs.Imu:
		return m.AngularVelocityCovariance[0] >= 0 && m.LinearAccelerationCovariance[0] >= 0 && m.LinearAcceleration != msgs.Vector3{}
	case *msgs.GPSFix:
		return m.Status >= 0 && (m.Latitude != 0 || m.Longitude != 0)
	case *msgs.NavSatFix:
		return m.Status >= 0 && (m.Latitude != 0 || m.Longitude != 0)
	}
	return true
}

func missing(input node.Endpoint, given bool, topics []bag.Topic) error {
	if len(topics) == 0 {
		return errors.New("the bag is empty: it has no topics; record the IMU, with GNSS or odometry")
	}
	const shown = 30
	var found strings.Builder
	for _, t := range topics[:min(len(topics), shown)] {
		fmt.Fprintf(&found, "\n  %s (%s)", t.Name, t.Type)
	}
	if len(topics) > shown {
		fmt.Fprintf(&found, "\n  and %d more", len(topics)-shown)
	}
	types := strings.Join(input.Types, " or ")
	if given {
		return fmt.Errorf("%s is %s, but the bag has no %s by that name; choose among its topics:%s", input.Parameter, input.Name, types, &found)
	}
	return fmt.Errorf("the bag has no IMU (%s); record one, or name it with -p imu.topic:=NAME. Its topics:%s", types, &found)
}
