package replay

import (
	"cmp"
	"fmt"
	"path"
	"slices"
	"strings"

	"github.com/ct-eskf/ct_eskf/internal/bag"
	"github.com/ct-eskf/ct_eskf/node"
)

// Fit fits the job to its recording: it finds the robot's namespace and base frame, and chooses a topic for each input.
// Topics in that namespace are set by their relative names, so that the parameters serve the next robot too.
func (j *Job) Fit() ([]Choice, error) {
	given := j.Params
	choices, err := Choose(j.Source, j.Topics, &j.Params, j.Name)
	if err != nil {
		return nil, err
	}
	imu := absolute(choices[0].Topic.Name)
	if namespace := namespaceOf(imu, j.Topics); namespace != "" {
		j.Params = given
		if path.Dir(cmp.Or(j.Name, node.DefaultName)) == "/" {
			j.Namespace = namespace
		}
		if choices, err = j.chooseAmong(j.withoutOtherRobots(namespace, imu, choices)); err != nil {
			return nil, err
		}
	}
	for _, c := range choices {
		// The GNSS velocity stays off, since only then is a GPSFix's used at once.
		if c.Topic.Name == "" && c.Parameter != "gnss_velocity.topic" {
			j.unrecorded = append(j.unrecorded, c.Parameter)
		}
	}
	return choices, j.fitBaseFrame()
}

// namespaceOf returns that of the robot which has an IMU's topic, or "". A driver's own prefix, such as /mavros, is none.
// So it takes TF in it, or the node's default names.
func namespaceOf(imu string, topics []bag.Topic) string {
	has := func(name string) bool {
		return slices.ContainsFunc(topics, func(t bag.Topic) bool { return absolute(t.Name) == name })
	}
	for prefix := path.Dir(imu); prefix != "/"; prefix = path.Dir(prefix) {
		hasDefaults := imu == prefix+"/imu/data" && has(prefix+"/gnss/fix")
		if has(prefix+"/tf_static") || has(prefix+"/tf") || hasDefaults {
			return prefix
		}
	}
	return ""
}

// withoutOtherRobots returns the topics, less those of each other namespace that has an IMU by the same name.
// A choice that the parameters have made stays.
func (j Job) withoutOtherRobots(namespace, imu string, choices []Choice) []bag.Topic {
	var others []string
	for _, t := range j.Topics {
		prefix, isIMU := strings.CutSuffix(absolute(t.Name), strings.TrimPrefix(imu, namespace))
		if isIMU && prefix != "" && !strings.HasPrefix(prefix+"/", namespace+"/") && namespaceOf(absolute(t.Name), j.Topics) == prefix {
			others = append(others, prefix+"/")
		}
	}
	return slices.DeleteFunc(slices.Clone(j.Topics), func(t bag.Topic) bool {
		named := slices.ContainsFunc(choices, func(c Choice) bool {
			return c.Topic == t && j.Params.Get(c.Parameter) == fmt.Sprintf("%q", absolute(t.Name))
		})
		return !named && slices.ContainsFunc(others, func(prefix string) bool { return strings.HasPrefix(absolute(t.Name), prefix) })
	})
}

func (j *Job) chooseAmong(ours []bag.Topic) ([]Choice, error) {
	choices, err := Choose(j.Source, ours, &j.Params, j.Name)
	for _, c := range choices {
		if name := j.relative(c.value(&j.Params)); err == nil {
			err = j.Params.Set(c.Parameter, fmt.Sprintf("%q", name))
		}
	}
	return choices, err
}

func (j Job) relative(topic string) string {
	if j.Namespace == "" {
		return topic
	}
	return strings.TrimPrefix(topic, j.Namespace+"/")
}

// resolve gives a topic's full name: in the robot's namespace if the recording has it there, and otherwise in the node's.
func (j Job) resolve(name string) string {
	nodeName, inNamespace := cmp.Or(j.Name, node.DefaultName), j.Namespace+"/"+name
	recorded := slices.ContainsFunc(j.Topics, func(t bag.Topic) bool { return absolute(t.Name) == inNamespace })
	switch {
	case strings.HasPrefix(name, "~"):
		return nodeName + name[1:]
	case path.IsAbs(name):
		return name
	case j.Namespace != "" && (recorded || name == "tf" || name == "tf_static"):
		return inNamespace
	}
	return path.Join(path.Dir(nodeName), name)
}

// published returns an output's topic. That follows the node's name alone, whatever the recording holds.
func (j Job) published(to node.Endpoint) string {
	if j.Namespace == "" {
		return to.Topic
	}
	return absolute(j.relative(to.Topic))
}

// DescribeFit says what Fit has found beside the topics.
func (j Job) DescribeFit() string {
	var text string
	if j.Namespace != "" {
		text += fmt.Sprintf("  namespace: %s; start the node in it, since the parameters name the topics relative to it\n", j.Namespace)
	}
	if base := j.frame("frames.base"); base != usualBase {
		text += fmt.Sprintf("  base frame: %s\n", base)
	}
	if text == "" {
		return ""
	}
	return "Robot\n" + text
}
