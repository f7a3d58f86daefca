package replay

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"strconv"

	"github.com/ct-eskf/ct_eskf/internal/mapping"
	"github.com/ct-eskf/ct_eskf/internal/recording"
	"github.com/ct-eskf/ct_eskf/node"
)

// Open opens some files as one recording, and puts the fields that it has worked out into the parameters.
func Open(ctx context.Context, params *node.Params, paths ...string) (*recording.Recording, error) {
	settings, err := mapping.SettingsOf(params, new(node.DefaultParams()))
	if err != nil {
		return nil, err
	}
	files, err := recording.Open(ctx, settings, paths...)
	if err != nil {
		return nil, err
	}
	if err := adopt(params, files.Derived); err != nil {
		return nil, errors.Join(err, files.Close())
	}
	return files, nil
}

// adopt sets the topic and the fields of each sensor that is read from a table, or from a message of another type.
// The fields of one that is only offered are set too, so that its topic is all that it lacks.
func adopt(params *node.Params, derived []recording.Derived) error {
	for _, d := range derived {
		err := params.Set(d.Sensor.FieldsParameter(), strconv.Quote(d.Spec.String()))
		if d.On {
			err = cmp.Or(err, params.Set(d.Sensor.TopicParameter(), strconv.Quote(d.Value)))
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// DescribeFields says what each field was taken for, and why.
func DescribeFields(derived []recording.Derived) string {
	return Table(func(w io.Writer) {
		heading := "Fields\n"
		for _, d := range derived {
			if !d.On {
				continue
			}
			fmt.Fprintf(w, "%s  %s, from %s: %s\n", heading, d.Sensor, d.Source.Topic.Name, cmp.Or(d.Origin, "worked out from the names and the values"))
			heading = ""
			for _, item := range d.Spec {
				if why := d.Why[item.Role]; why != "" {
					fmt.Fprintf(w, "    %s  (%s)\n", item, why)
				} else {
					fmt.Fprintf(w, "    %s\n", item)
				}
			}
		}
	})
}

// Questions returns a finding for each thing about the fields that the data could not decide.
func Questions(derived []recording.Derived) (findings []node.Finding) {
	for _, d := range derived {
		for _, q := range d.Questions {
			findings = append(findings, node.Finding{Code: "undecided-field", Level: node.Warning, Topic: d.Source.Topic.Name, Cause: q.Cause, Cure: q.Cure})
		}
	}
	return findings
}
