package main

import (
	"encoding/json"

	"github.com/spf13/cobra"

	"github.com/ct-eskf/ct_eskf/internal/replay"
	"github.com/ct-eskf/ct_eskf/node"
)

func inspectCommand(c *console) *cobra.Command {
	var params paramFlags
	var asJSON bool
	command := &cobra.Command{
		Use:     "inspect BAG",
		Short:   "Say what is wrong with a robot's sensors, and give a parameter file that works",
		Example: "  cteskf inspect my_bag\n  cteskf inspect my_bag --json",
		Args:    oneBag,
		RunE: func(command *cobra.Command, args []string) error {
			return withRecording(command.Context(), c, args[0], &params, func(r *recording) error {
				r.job.OnProgress = r.progress(c, "inspecting")
				result, err := r.job.Inspect(command.Context())
				if err != nil {
					return err
				}
				result.Findings = append(result.Findings, r.damage()...)
				if !asJSON {
					c.result(replay.DescribeChoices(r.choices, r.Topics) + result.String())
					return nil
				}
				text, err := json.MarshalIndent(result, "", "  ")
				c.result(string(text) + "\n")
				return err
			})
		},
	}
	params.addTo(command)
	command.Flags().BoolVar(&asJSON, "json", false, "print JSON, for scripts")
	return command
}

func (r *recording) damage() (findings []node.Finding) {
	for _, cause := range r.Damage {
		findings = append(findings, node.Finding{
			Code: "damaged-bag", Level: node.Warning, Topic: "the bag", Cause: cause, Cure: "stop the recorder with Ctrl-C, and copy the whole folder",
		})
	}
	return findings
}
