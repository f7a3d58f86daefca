package main

import (
	"github.com/spf13/cobra"

	"github.com/ct-eskf/ct_eskf/internal/replay"
)

// surveyFlags cut the recording, and say of what and when the track is.
type surveyFlags struct{}

func (f *surveyFlags) addTo(*cobra.Command) {}

func (f *surveyFlags) check(*cobra.Command) error { return nil }

// apply runs before the outputs are attached to the job.
func (f *surveyFlags) apply(*console, *input, *replay.Job, *outputs) error { return nil }
