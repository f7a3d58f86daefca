package main

import (
	"slices"
	"strconv"
	"strings"

	"github.com/ct-eskf/ct_eskf/internal/bag"
	"github.com/ct-eskf/ct_eskf/internal/migrate"
	"github.com/ct-eskf/ct_eskf/internal/replay"
	"github.com/ct-eskf/ct_eskf/node"
)

// fitMigrated is Job.Fit, but a topic that a migrated file has from robot_localization may be missing, since a launch file
// may have remapped it. The input is then chosen as if it had no name, with a warning.
func fitMigrated(job *replay.Job, flags *paramFlags) (choices []replay.Choice, warnings []node.Finding, err error) {
	given, defaults, inputs := job.Params, node.DefaultParams(), job.Subscriptions()
	var absent []string
	followsIMU := false
	for _, parameter := range unconfirmedTopics(flags, &given) {
		switch {
		case parameter == "heading.topic" && given.Get(parameter) == given.Get("imu.topic"):
			followsIMU = true
		case isRecorded(topicIn(&given, parameter), inputs, job.Topics):
			continue
		default:
			absent = append(absent, parameter)
		}
		if err := job.Params.Set(parameter, defaults.Get(parameter)); err != nil {
			return nil, nil, err
		}
	}
	choices, err = job.Fit()
	if err == nil && followsIMU {
		err = job.Params.Set("heading.topic", job.Params.Get("imu.topic"))
	}
	if err != nil {
		return nil, nil, err
	}
	for _, parameter := range absent {
		warnings = append(warnings, remapped(parameter, topicIn(&given, parameter), choices))
	}
	return choices, warnings, nil
}

// unconfirmedTopics leaves out a parameter that the command line sets, since that name is the user's own.
func unconfirmedTopics(flags *paramFlags, params *node.Params) (parameters []string) {
	for _, file := range flags.files {
		parameters = append(parameters, migrate.Unconfirmed(file, params)...)
	}
	return slices.DeleteFunc(parameters, func(parameter string) bool {
		return slices.ContainsFunc(flags.values, func(v string) bool { return strings.Contains(v, parameter+":=") })
	})
}

func topicIn(params *node.Params, parameter string) string {
	name, _ := strconv.Unquote(params.Get(parameter)) // Get quotes every string
	return name
}

// isRecorded reports whether a recording has an input's topic, with a type that it takes. As in Fit, any namespace will do.
func isRecorded(name string, inputs []node.Endpoint, topics []bag.Topic) bool {
	return slices.ContainsFunc(topics, func(t bag.Topic) bool {
		return strings.HasSuffix("/"+t.Name, "/"+strings.TrimPrefix(name, "/")) &&
			slices.ContainsFunc(inputs, func(e node.Endpoint) bool { return e.Name == name && slices.Contains(e.Types, t.Type) })
	})
}

func remapped(parameter, name string, choices []replay.Choice) node.Finding {
	outcome := "this sensor is not fused"
	for _, choice := range choices {
		if choice.Parameter == parameter && choice.Topic.Name != "" {
			outcome = choice.Topic.Name + " is used instead"
		}
	}
	return node.Finding{
		Code: "remapped-topic", Level: node.Warning, Topic: name,
		Cause: "is not in the recording, as when a launch file remaps it, so " + outcome,
		Cure:  "set " + parameter + " to the name on the robot",
	}
}
