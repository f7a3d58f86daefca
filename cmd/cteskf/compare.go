package main

import (
	"errors"
	"fmt"
	"strings"

	"github.com/spf13/cobra"

	"github.com/ct-eskf/ct_eskf/internal/replay"
	"github.com/ct-eskf/ct_eskf/internal/rival"
)

// compareFlags names another estimator's recorded output.
type compareFlags struct{ topic string }

func (f *compareFlags) addTo(command *cobra.Command) {
	command.Flags().StringVar(&f.topic, "compare", "", "judge another estimator's recorded `TOPIC` beside this run")
}

func (f *compareFlags) check(command *cobra.Command) error {
	smooth, _ := command.Flags().GetBool("smooth") // the flag exists
	switch {
	case f.topic == "" && command.Flags().Changed("compare"):
		return usageError{errors.New("--compare is empty; give the topic of the other estimator's output")}
	case f.topic != "" && smooth:
		return usageError{errors.New("--smooth uses later data, which the other estimator did not have; compare without it")}
	}
	return nil
}

// attach returns nil if there is nothing to compare with.
func (f *compareFlags) attach(r *input, job *replay.Job) (*replay.Contest, error) {
	if f.topic == "" {
		return nil, nil
	}
	var fitting []string
	for _, topic := range r.Topics {
		named := strings.TrimPrefix(topic.Name, "/") == strings.TrimPrefix(f.topic, "/") || topic.Name == job.Namespace+"/"+f.topic
		switch {
		case !rival.Fits(topic) && named:
			return nil, fmt.Errorf("--compare %s: its type is %s; choose an Odometry, a stamped pose or a NavSatFix", f.topic, topic.Type)
		case named:
			theirs, err := rival.Read(job.Source, topic)
			if err != nil {
				return nil, fmt.Errorf("--compare %s: %w", f.topic, err)
			}
			return replay.NewContest(job, topic.Name, theirs), nil
		case rival.Fits(topic):
			fitting = append(fitting, topic.Name)
		}
	}
	const shown = 12
	return nil, fmt.Errorf("--compare %s: the bag has no such topic; record the other estimator's output with the sensors, or choose among: %s",
		f.topic, strings.Join(fitting[:min(len(fitting), shown)], ", "))
}

func addRival(contest *replay.Contest, to *result) error {
	if contest == nil {
		return nil
	}
	comparison, err := contest.Judge(to.status)
	if err == nil {
		to.rival = &comparison
	}
	return err
}
