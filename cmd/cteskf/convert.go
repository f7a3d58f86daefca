package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"path/filepath"
	"strings"

	"github.com/spf13/cobra"

	"github.com/ct-eskf/ct_eskf/internal/bag"
	"github.com/ct-eskf/ct_eskf/internal/outfile"
	"github.com/ct-eskf/ct_eskf/internal/recording"
	"github.com/ct-eskf/ct_eskf/internal/replay"
)

func convertCommand(c *console) *cobra.Command {
	var output string
	var params paramFlags
	command := &cobra.Command{
		Use:     "convert FILE... --output BAG.mcap",
		Short:   "Write recordings as one ROS 2 bag of standard messages",
		Example: "  cteskf convert flight.ulg --output flight.mcap\n  cteskf convert imu.bag gps.bag --output drive.mcap",
		Args:    someFiles,
		RunE: func(command *cobra.Command, args []string) error {
			if !strings.EqualFold(filepath.Ext(output), ".mcap") {
				return usageError{errors.New("convert writes an MCAP file; name one with --output BAG.mcap")}
			}
			files, _, err := openRecording(command.Context(), args, &params)
			if err != nil {
				return err
			}
			defer files.Close()
			defer warnOfFiles(c, files)
			return convert(command.Context(), c, files, output)
		},
	}
	params.addTo(command)
	command.Flags().StringVarP(&output, "output", "o", "", "the .mcap `FILE` to write")
	return command
}

func convert(ctx context.Context, c *console, files *recording.Recording, output string) error {
	var kept, others []bag.Topic
	for _, topic := range files.Topics {
		if bag.Writable(topic) {
			kept = append(kept, topic)
		} else {
			others = append(others, topic)
		}
	}
	if len(kept) == 0 {
		return errors.New("no topic has a standard type that the node reads; record an Imu, with fixes or odometry")
	}
	set := outfile.Set{Inputs: files.Paths}
	defer set.Discard()
	w, err := set.Create(output)
	if err != nil {
		return err
	}
	counts, err := copyTopics(ctx, files, kept, w)
	if err != nil {
		return err
	}
	if err := set.Commit(); err != nil {
		return err
	}
	c.result(replay.Table(func(w io.Writer) {
		fmt.Fprintln(w, "Topics")
		for i, topic := range kept {
			fmt.Fprintf(w, "  %s\t%s\t%d messages\n", topic.Name, topic.Type, counts[i])
		}
		for _, topic := range others {
			fmt.Fprintf(w, "  %s\t%s\tleft out\n", topic.Name, topic.Type)
		}
	}) + replay.DescribeFields(files.Derived) + "Result\n  wrote " + output + "\n")
	return nil
}

// copyTopics writes some topics as a bag, and counts the messages of each.
func copyTopics(ctx context.Context, source replay.Source, topics []bag.Topic, w io.Writer) (counts []int, err error) {
	writer, err := bag.NewWriter(w)
	if err != nil {
		return nil, err
	}
	counts = make([]int, len(topics))
	err = source.Read(topics, func(m bag.Message) error {
		counts[m.Topic]++
		return cmp.Or(ctx.Err(), writer.Write(topics[m.Topic], m.Arrival, m.Data))
	})
	if err != nil {
		return nil, err
	}
	return counts, writer.Close()
}
