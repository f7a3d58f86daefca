package replay

import (
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/ct-eskf/ct_eskf/internal/bag"
	"github.com/ct-eskf/ct_eskf/msgs"
	"github.com/ct-eskf/ct_eskf/node"
)

// Offer is a sensor in a bag that is used only on request.
type Offer struct {
	Topic   string `json:"topic"`
	Sensor  string `json:"sensor"`
	Setting string `json:"setting"` // that turns it on, as name:=value
}

// notPoses mark commands, and estimates that depend on the sensors which are fused already.
var notPoses = []string{"goal", "initialpose", "initial", "cmd", "target", "setpoint", "filtered", "fused", "ekf", "ukf", "mavros"}

var offered = []struct {
	sensor, parameter string
	message           msgs.Message
	hints
}{
	{"a GPSFix, which is a fix and a velocity in one", "gnss_fix.topic", new(msgs.GPSFix), hints{}},
	{"another receiver's fix, unless it repeats the first", "extra_fix.topics", new(msgs.NavSatFix), hints{bars: nameHints["gnss_fix.topic"].bars}},
	{"a magnetometer", "magnetometer.topic", new(msgs.MagneticField), hints{}},
	{"a barometer", "barometer.topic", new(msgs.FluidPressure), hints{bars: []string{"diff", "differential", "depth", "airspeed"}}},
	{"a source of poses", "pose.topic", new(msgs.PoseStamped), hints{bars: notPoses}},
	{"a source of poses", "pose.topic", new(msgs.PoseWithCovarianceStamped), hints{bars: slices.Concat(notPoses, gnssWords)}},
	{"a source of poses", "pose.topic", new(msgs.Odometry), hints{bars: notPoses, needs: []string{
		"pose", "slam", "lidar", "laser", "icp", "lio", "loam", "kiss", "dlio", "visual", "vio", "vins", "camera", "zed", "rtabmap",
		"mocap", "vicon", "optitrack", "localization", "localisation",
	}}},
}

// Offers returns the further sensors among the job's topics that its parameters do not use.
func (j Job) Offers() []Offer {
	offers, inputs := []Offer{}, j.Subscriptions()
	for _, t := range j.Topics {
		name := absolute(t.Name)
		if slices.ContainsFunc(inputs, func(e node.Endpoint) bool { return e.Topic == name }) {
			continue
		}
		for _, o := range offered {
			if t.Type == o.message.Type() && o.admits(name) {
				offers = append(offers, Offer{t.Name, o.sensor, naming(o.parameter, j.relative(valueFor(o.parameter, name, &j.Params)))})
			}
		}
	}
	return offers
}

// naming returns the setting that gives a parameter a topic.
func naming(parameter, topic string) string {
	if isList := strings.HasSuffix(parameter, ".topics"); isList {
		topic = "[" + topic + "]"
	}
	return parameter + ":=" + topic
}

func describeOffers(w io.Writer, offers []Offer) {
	for i, o := range offers {
		if i == 0 {
			fmt.Fprintln(w, "Further sensors in this bag")
		}
		fmt.Fprintf(w, "  %s is %s; use it with -p %s\n", o.Topic, o.Sensor, o.Setting)
	}
}

// describeOwnEstimate offers what an autopilot has logged of its own estimate.
func describeOwnEstimate(w io.Writer, topics []bag.Topic) {
	var flags []string
	for _, t := range topics {
		if strings.HasPrefix(t.Name, "/autopilot/") {
			flags = append(flags, "--reference "+t.Name)
		}
	}
	if len(flags) > 0 {
		fmt.Fprintf(w, "The autopilot's own estimate\n  compare with it by replay %s\n", strings.Join(flags, ", or "))
	}
}
