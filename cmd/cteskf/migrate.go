package main

import (
	"errors"

	"github.com/spf13/cobra"

	"github.com/ct-eskf/ct_eskf/internal/migrate"
)

func migrateCommand(c *console) *cobra.Command {
	return &cobra.Command{
		Use:   "migrate PARAMS.yaml...",
		Short: "Print a parameter file made from robot_localization's",
		Long: "Print a parameter file made from robot_localization's: one EKF or UKF, or two, with or without navsat_transform.\n" +
			"Its comments say where each value comes from, what to check, and why each other setting is dropped.",
		Example: "  cteskf migrate dual_ekf.yaml > robot.yaml\n  cteskf migrate ekf.yaml navsat_transform.yaml > robot.yaml",
		Args: func(_ *cobra.Command, args []string) error {
			if len(args) == 0 {
				return errors.New("give robot_localization's parameter file, or all of them if its nodes have several")
			}
			return nil
		},
		RunE: func(_ *cobra.Command, args []string) error {
			result, err := migrate.Files(args...)
			if err != nil {
				return err
			}
			c.result(result.Text)
			for _, check := range result.Checks {
				c.say("to check: %s", check)
			}
			return nil
		},
	}
}
