package replay

import (
	"path"
	"slices"
	"strings"

	"github.com/ct-eskf/ct_eskf/internal/recording"
)

// Setup is how a recording was fitted to the node: what DescribeChoices, DescribeFields and DescribeFit say, for scripts.
type Setup struct {
	Topics    []chosenTopic  `json:"topics"`
	Skipped   []string       `json:"skipped_topics"`
	Offers    []Offer        `json:"further_sensors"`
	NotRead   []string       `json:"not_read,omitempty"`
	Fields    []chosenFields `json:"fields,omitempty"`
	Namespace string         `json:"namespace,omitempty"`
	BaseFrame string         `json:"base_frame"`
}

type chosenTopic struct {
	Sensor     string   `json:"sensor"`
	Topic      string   `json:"topic"` // empty if there is none
	PassedOver []string `json:"passed_over,omitempty"`
}

type chosenFields struct {
	Sensor string            `json:"sensor"`
	Topic  string            `json:"topic"`
	Fields string            `json:"fields"` // as its parameter takes them
	Origin string            `json:"origin,omitempty"`
	Why    map[string]string `json:"why,omitempty"`
}

// Setup takes the choices that Fit has made for a recording.
func (j Job) Setup(files *recording.Recording, choices []Choice) Setup {
	s := Setup{Skipped: []string{}, Offers: append([]Offer{}, j.Offers()...), NotRead: files.Undecoded(), Namespace: j.Namespace, BaseFrame: j.frame("frames.base")}
	for _, c := range choices {
		s.Topics = append(s.Topics, chosenTopic{strings.TrimSuffix(c.Parameter, ".topic"), c.Topic.Name, passedOver(c, choices)})
	}
	for _, t := range files.Topics {
		if !isChosen(t.Name, choices) && !isTFName(t.Name) {
			s.Skipped = append(s.Skipped, t.Name)
		}
	}
	for _, d := range files.Derived {
		if !d.On {
			continue
		}
		why := map[string]string{}
		for role, reason := range d.Why {
			why[string(role)] = reason
		}
		s.Fields = append(s.Fields, chosenFields{d.Sensor.String(), d.Source.Topic.Name, d.Spec.String(), d.Origin, why})
	}
	return s
}

func isChosen(topic string, choices []Choice) bool {
	return slices.ContainsFunc(choices, func(c Choice) bool { return c.Topic.Name == topic })
}

func isTFName(topic string) bool { return path.Base(topic) == "tf" || path.Base(topic) == "tf_static" }

// passedOver returns the topics that would have fitted a sensor, and serve no other.
func passedOver(c Choice, all []Choice) []string {
	return slices.DeleteFunc(slices.Clone(c.Others), func(topic string) bool { return isChosen(topic, all) })
}
