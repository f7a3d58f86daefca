package main

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/ct-eskf/ct_eskf/internal/replay"
	"github.com/ct-eskf/ct_eskf/node"
)

// surveyFlags cut the recording, and say of what and when the track is.
type surveyFlags struct {
	start, end float64 // s; zero for the recording's own
	frame, at  string
	survey     replay.Survey
	ctx        context.Context // the command's
}

func (f *surveyFlags) addTo(command *cobra.Command) {
	flags := command.Flags()
	flags.Float64Var(&f.start, "start", 0, "begin this many `SECONDS` after the recording's start; static transforms are kept")
	flags.Float64Var(&f.end, "end", 0, "stop this many `SECONDS` after the recording's start")
	flags.StringVar(&f.frame, "frame", "", "write the track of a static `FRAME`, such as a lidar's, and not of the base")
	flags.StringVar(&f.at, "at", "", "write the track at the `STAMPS` of a topic of any type, or of a file with one to a line")
	flags.BoolVar(&f.survey.UTM, "utm", false, "add UTM columns to the CSV")
}

func (f *surveyFlags) check(command *cobra.Command) error {
	const longest = 1e9 // s
	f.ctx = command.Context()
	switch given := command.Flags().Changed; {
	case !(f.start >= 0 && f.start < longest):
		return usageError{fmt.Errorf("--start is %g; give the seconds from the recording's start, from 0 on, and not a stamp", f.start)}
	case given("end") && !(f.end > f.start && f.end < longest):
		return usageError{fmt.Errorf("--end is %g; give the seconds from the recording's start, over the %g of --start, and not a stamp", f.end, f.start)}
	case given("frame") && strings.TrimPrefix(f.frame, "/") == "":
		return usageError{errors.New("--frame is empty; give a frame of /tf_static")}
	case given("at") && f.at == "":
		return usageError{errors.New("--at is empty; give a topic of the recording, or a file with one stamp to a line")}
	}
	return nil
}

// apply runs before the outputs are attached to the job.
func (f *surveyFlags) apply(c *console, r *input, job *replay.Job, files *outputs) (err error) {
	if err := f.cut(r); err != nil {
		return err
	}
	job.Source, job.Survey, job.TwoPasses = r.job.Source, &f.survey, true
	if f.frame != "" {
		if f.survey.Mounting, err = job.FindMounting(f.ctx, f.frame); err != nil {
			return fmt.Errorf("--frame: %w", err)
		}
	}
	if f.at != "" {
		if f.survey.Stamps, err = f.readStamps(r); err != nil {
			return fmt.Errorf("--at %s: %w", f.at, err)
		}
		files.Inputs = append(slices.Clip(files.Inputs), f.at)
	}
	if f.survey.UTM && !files.has(".csv") {
		c.log(node.Warning, "--utm changes only a CSV; add --output track.csv")
	} else if f.frame+f.at != "" && !files.has(".csv", ".tum", ".geojson", ".mcap") {
		c.log(node.Warning, "--frame and --at change only a file of the track; add --output track.csv")
	}
	return nil
}

func (f *surveyFlags) cut(r *input) error {
	after := func(seconds float64) time.Duration {
		return r.Start + time.Duration(seconds*float64(time.Second)).Round(time.Microsecond)
	}
	if f.start > 0 {
		r.cut.From = after(f.start)
		// A damaged database may not tell its end.
		if r.End > r.Start && r.cut.From >= r.End {
			return fmt.Errorf("--start is %g s, but the recording lasts only %.1f s; give less", f.start, (r.End - r.Start).Seconds())
		}
	}
	if f.end > 0 {
		r.cut.To = after(f.end)
	}
	if f.start > 0 || f.end > 0 {
		r.job.Source = replay.ReadAhead{Source: r.cut}
	}
	return nil
}

func (f *surveyFlags) readStamps(r *input) (stamps *replay.Stamps, err error) {
	stamps = &replay.Stamps{Name: f.at}
	info, missing := os.Stat(f.at)
	isFile := missing == nil && !info.IsDir() || missing != nil && !errors.Is(missing, fs.ErrNotExist)
	topic, isTopic := r.topicNamed(f.at)
	switch {
	case isFile:
		err = readStampFile(f.at, stamps)
	case isTopic:
		stamps.Name = topic.Name
		stamps.ByArrival, err = r.cut.Stamps(topic, func(stamp time.Duration) error {
			if err := stamps.Add(stamp); err != nil {
				return err
			}
			return f.ctx.Err()
		})
	default:
		return nil, fmt.Errorf("there is no such file, and no such topic in the recording; give a file with one stamp to a line, or one of %s", r.topicsLike(f.at))
	}
	if err == nil && stamps.Len() == 0 {
		err = errors.New("it has no stamps; give a file with one to a line, or a topic with messages in the time that is replayed")
	}
	return stamps, err
}

func readStampFile(path string, into *replay.Stamps) error {
	file, err := os.Open(path)
	if err != nil {
		return fmt.Errorf("%w; give a file that can be read", errors.Unwrap(err))
	}
	defer file.Close()
	return into.ReadLines(file)
}

// topicsLike lists some topics, those first that have a part of a name.
func (r *input) topicsLike(name string) string {
	const shown = 12
	var like, others []string
	for _, topic := range r.Topics {
		if slices.ContainsFunc(strings.Split(name, "/"), func(part string) bool { return part != "" && strings.Contains(topic.Name, part) }) {
			like = append(like, topic.Name)
		} else {
			others = append(others, topic.Name)
		}
	}
	all := slices.Concat(like, others)
	if len(all) > shown {
		all = append(all[:shown], fmt.Sprintf("and %d more", len(all)-shown))
	}
	return strings.Join(all, ", ")
}

func (o *outputs) has(extensions ...string) bool {
	return slices.ContainsFunc(o.paths, func(path string) bool { return slices.Contains(extensions, strings.ToLower(filepath.Ext(path))) })
}
