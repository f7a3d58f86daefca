package main

import (
	"fmt"
	"io"
	"path/filepath"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/ct-eskf/ct_eskf/internal/outfile"
	"github.com/ct-eskf/ct_eskf/internal/replay"
)

func inspectCommand(c *console) *cobra.Command {
	var params paramFlags
	var asJSON bool
	var output string
	command := &cobra.Command{
		Use:     "inspect FILE...",
		Short:   "Say what is wrong with a robot's sensors, and give a parameter file that works",
		Example: "  cteskf inspect my_bag --output robot.yaml\n  cteskf inspect my_bag --json",
		Args:    someFiles,
		RunE: func(command *cobra.Command, args []string) error {
			if output != "" && filepath.Ext(output) != ".yaml" {
				return usageError{fmt.Errorf("--output %s: inspect writes a parameter file; end the name with .yaml", output)}
			}
			return withRecording(command.Context(), c, args, &params, func(r *input) error {
				r.job.OnProgress = r.progress(c, "inspecting")
				result, err := r.job.Inspect(command.Context())
				if err != nil {
					return err
				}
				for _, q := range slices.Backward(replay.Questions(r.Derived)) {
					result.Parameters = plain(fmt.Sprintf("# To check, in %s: %s; %s.\n", strings.ReplaceAll(q.Topic, "\n", " "), q.Cause, q.Cure)) + result.Parameters
				}
				if err := saveParameters(output, result.Parameters, r.inputs); err != nil {
					return err
				}
				result.Findings = slices.Concat(result.Findings, r.remapped, fileFindings(r.Recording))
				if !asJSON {
					c.result(r.describeTopics() + result.String())
					if output != "" {
						c.result("wrote " + output + "\n")
					}
					return nil
				}
				return c.json(result)
			})
		},
	}
	params.addTo(command)
	command.Flags().BoolVar(&asJSON, "json", false, "print JSON, for scripts")
	command.Flags().StringVarP(&output, "output", "o", "", "also write the parameter file as a .yaml `FILE`")
	return command
}

func saveParameters(path, text string, inputs []string) error {
	if path == "" {
		return nil
	}
	files := outfile.Set{Inputs: inputs}
	defer files.Discard()
	w, err := files.Create(path)
	if err != nil {
		return err
	}
	if _, err := io.WriteString(w, text); err != nil {
		return err
	}
	return files.Commit()
}
