package replay

import (
	"fmt"
	"io"
	"math"
	"slices"

	"github.com/ct-eskf/ct_eskf/node"
)

// Timeline is a finished run's events, in the order of their onsets.
type Timeline []node.Event

// TimelineOf returns a run's events, with one over the whole run for each finding about the recording itself.
func TimelineOf(status node.Status, ofFiles ...node.Finding) Timeline {
	events := status.Events()
	var whole node.Event
	for i := range events {
		e := &events[i]
		if i == 0 {
			whole = *e
		}
		whole.End = max(whole.End, e.End)
		// The end of the recording can make a warning of a note.
		warned := func(f node.Finding) bool { return f.Code == e.Code && f.Topic == e.Topic && f.Level == node.Warning }
		if e.Ongoing && e.Kind == "finding" && slices.ContainsFunc(status.Findings, warned) {
			e.Level = node.Warning
		}
	}
	var all Timeline
	// What is found once the run has ended has no event of the node's, and holds for all of it.
	late := slices.DeleteFunc(slices.Clone(status.Findings), func(f node.Finding) bool {
		return slices.ContainsFunc(events, func(e node.Event) bool { return e.Code == f.Code })
	})
	for _, f := range slices.Concat(ofFiles, late) {
		whole.Kind, whole.Code, whole.Topic, whole.Level, whole.Text, whole.Ongoing = "finding", f.Code, f.Topic, f.Level, f.Cause, true
		all = append(all, whole)
	}
	return append(all, events...)
}

// GNSSTime is the seconds spent with each grade of fix.
type GNSSTime struct {
	RTK      float64 `json:"rtk"`
	Ordinary float64 `json:"ordinary"`
	None     float64 `json:"none"`
}

// GNSSTime sums the events of the GNSS.
func (t Timeline) GNSSTime() GNSSTime {
	return GNSSTime{RTK: t.secondsOf("gnss-rtk"), Ordinary: t.secondsOf("gnss-ordinary"), None: t.secondsOf("gnss-none")}
}

func (t Timeline) secondsOf(code string) (sum float64) {
	for _, e := range t {
		if e.Code == code {
			sum += e.End - e.Time
		}
	}
	return math.Round(1000*sum) / 1000
}

// String returns each with its share.
func (g GNSSTime) String() string {
	share := 100 / max(g.RTK+g.Ordinary+g.None, 1e-3)
	return fmt.Sprintf("%.1f s with RTK (%.0f %%), %.1f s with ordinary fixes (%.0f %%), %.1f s without (%.0f %%)",
		g.RTK, g.RTK*share, g.Ordinary, g.Ordinary*share, g.None, g.None*share)
}

// String returns the time with GNSS, and the table of events. Of a long one it keeps the first of each code and topic.
func (t Timeline) String() string {
	const mostRows, mostAlike = 40, 3
	type group struct{ code, topic string }
	seen := map[group]int{}
	var shortened []group
	return Table(func(w io.Writer) {
		fmt.Fprintf(w, "GNSS time\n  %s\n", t.GNSSTime())
		fmt.Fprintln(w, "Timeline, in seconds from the start and metres in the map\n  from\tto\tx, y\tevent")
		for _, e := range t {
			g := group{e.Code, e.Topic}
			if seen[g]++; len(t) <= mostRows || seen[g] <= mostAlike {
				fmt.Fprintf(w, "  %.1f\t%s\t%s\t%s\n", e.Elapsed, endOf(e), placeInWords(e), DescribeEvent(e))
			} else if seen[g] == mostAlike+1 {
				shortened = append(shortened, g)
			}
		}
		for _, g := range shortened {
			fmt.Fprintf(w, "  and %d more of %s on %s\n", seen[g]-mostAlike, g.code, g.topic)
		}
		if len(shortened) > 0 {
			fmt.Fprintln(w, "  replay --json and the report have them all")
		}
	})
}

func endOf(e node.Event) string {
	if e.Ongoing {
		return "end"
	}
	return fmt.Sprintf("%.1f", e.Elapsed+e.End-e.Time)
}

func placeInWords(e node.Event) string {
	if e.Position == nil {
		return "unknown"
	}
	decimetres := func(metres float64) float64 { return math.Round(10*metres)/10 + 0 } // adding zero drops the sign of −0
	return fmt.Sprintf("%.1f, %.1f", decimetres(e.Position[0]), decimetres(e.Position[1]))
}

// DescribeEvent says what happened, without the words that its code makes plain.
func DescribeEvent(e node.Event) string {
	switch {
	case e.Kind == "state" || e.Kind == "gnss" || e.Code == "ready":
		return e.Code
	case e.Kind == "readiness":
		return e.Code + ": " + e.Text
	}
	return fmt.Sprintf("%s on %s: %s", e.Code, e.Topic, e.Text)
}
