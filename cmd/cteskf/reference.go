package main

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"strings"

	"github.com/spf13/cobra"

	"github.com/ct-eskf/ct_eskf/internal/reference"
)

// referenceFlags names the track to score against.
type referenceFlags struct{ name, of string }

func (f *referenceFlags) addTo(command *cobra.Command) {
	command.Flags().StringVar(&f.name, "reference", "", "print the errors against a `TRACK`: a CSV or TUM file, or a topic of the bag")
	command.Flags().StringVar(&f.of, "reference-of", "", "the `POINT` that the reference follows: antenna or base_link (default: base_link if it has an attitude)")
	subjects := []string{string(reference.Antenna), string(reference.BaseLink)}
	_ = command.RegisterFlagCompletionFunc("reference-of", cobra.FixedCompletions(subjects, cobra.ShellCompDirectiveNoFileComp)) // the flag exists
}

func (f *referenceFlags) check(command *cobra.Command) error {
	switch of := reference.Subject(f.of); {
	case f.name == "" && command.Flags().Changed("reference"):
		return usageError{errors.New("--reference is empty; give a CSV or TUM file, or a topic of the bag")}
	case of == "":
		return nil
	case of != reference.Antenna && of != reference.BaseLink:
		return usageError{fmt.Errorf("--reference-of is %q; give antenna or base_link", f.of)}
	case f.name == "":
		return usageError{errors.New("--reference-of describes a reference; give one with --reference")}
	}
	return nil
}

// load gives the recording its reference, if one is named, and counts that among its inputs.
func (f *referenceFlags) load(r *input) error {
	if f.name == "" {
		return nil
	}
	loaded, err := f.read(r)
	if err != nil {
		return err
	}
	loaded.Of = reference.Subject(f.of)
	r.job.Reference = loaded
	r.inputs = append(r.inputs, f.name)
	return nil
}

func (f *referenceFlags) read(r *input) (*reference.Reference, error) {
	info, err := os.Stat(f.name)
	if err == nil && !info.IsDir() {
		return reference.ReadFile(f.name)
	}
	if topic, found := r.topicNamed(f.name); found {
		return reference.ReadTopic(r.Recording, topic)
	}
	var fitting []string
	for _, topic := range r.Topics {
		if reference.Fits(topic) {
			fitting = append(fitting, topic.Name)
		}
	}
	if err != nil && !errors.Is(err, fs.ErrNotExist) {
		return reference.ReadFile(f.name) // which says what is in the way
	}
	const shown = 8 // topics, to fit a line or two
	cure := "give a CSV or TUM file"
	if len(fitting) > 0 {
		cure += ", or a topic such as " + strings.Join(fitting[:min(len(fitting), shown)], ", ")
	}
	return nil, fmt.Errorf("reference %s: there is no such file, and no such topic in the bag; %s", f.name, cure)
}
