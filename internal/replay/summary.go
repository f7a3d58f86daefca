package replay

import (
	"cmp"
	"fmt"
	"io"
	"maps"
	"slices"
	"strings"
	"text/tabwriter"

	"github.com/ct-eskf/ct_eskf/internal/bag"
	"github.com/ct-eskf/ct_eskf/node"
)

// Counts says how many of an input's messages were used, and why the others were not.
func Counts(in node.InputStatus) string {
	text := fmt.Sprintf("%d of %d used", in.Used, in.Received)
	for _, reason := range slices.Sorted(maps.Keys(in.Rejected)) {
		text += fmt.Sprintf(", %d %s", in.Rejected[reason], reason)
	}
	return text
}

// rowName tells a GPSFix's velocity from its position.
func rowName(in node.InputStatus, all []node.InputStatus) string {
	isItsFix := func(other node.InputStatus) bool { return other.Name == "gnss_fix" && other.Topic == in.Topic }
	if in.Name == "gnss_velocity" && slices.ContainsFunc(all, isItsFix) {
		return in.Topic + " (velocity)"
	}
	return in.Topic
}

// UnusedShare returns the share of an input's messages that were not used, without those that are left out on purpose.
func UnusedShare(in node.InputStatus) float64 {
	offered := in.Received - in.Rejected["thinned out"] - in.Rejected["before the start"] - in.Rejected["not filled in"] - in.Rejected["the map has no north"]
	if offered <= 0 {
		return 0
	}
	return 1 - float64(in.Used)/float64(offered)
}

// Table returns text in which cells that end in tabs have been lined up.
func Table(fill func(io.Writer)) string {
	var text strings.Builder
	w := tabwriter.NewWriter(&text, 0, 0, 2, ' ', 0)
	fill(w)
	_ = w.Flush() // a Builder cannot fail
	return text.String()
}

// DescribeChoices says which topics were chosen, which were skipped, and which could be turned on.
func DescribeChoices(choices []Choice, topics []bag.Topic, offers []Offer) string {
	return Table(func(w io.Writer) {
		fmt.Fprintln(w, "Topics")
		var mentioned []string
		for _, c := range choices {
			fmt.Fprintf(w, "  %s\t%s", strings.TrimSuffix(c.Parameter, ".topic"), cmp.Or(c.Topic.Name, "none"))
			if others := passedOver(c, choices); len(others) > 0 {
				fmt.Fprintf(w, "  (skipped %s; choose with -p %s:=NAME)", strings.Join(others, ", "), c.Parameter)
				mentioned = append(mentioned, others...)
			}
			fmt.Fprintln(w)
		}
		var skipped []string
		for _, t := range topics {
			if !isChosen(t.Name, choices) && !isTFName(t.Name) && !slices.Contains(mentioned, t.Name) {
				skipped = append(skipped, t.Name)
			}
		}
		const shown = 8
		if len(skipped) > shown {
			skipped = append(skipped[:shown], fmt.Sprintf("and %d more", len(skipped)-shown))
		}
		if len(skipped) > 0 {
			fmt.Fprintf(w, "  skipped\t%s\n", strings.Join(skipped, ", "))
		}
		describeOffers(w, offers)
		describeOwnEstimate(w, topics)
	})
}

// DescribeStatus says what was used, rejected and learned.
func DescribeStatus(s node.Status) string {
	return Table(func(w io.Writer) {
		fmt.Fprintln(w, "Messages")
		for _, in := range s.Inputs {
			fmt.Fprintf(w, "  %s\t%s\n", rowName(in, s.Inputs), Counts(in))
		}
		describeLearned(w, s.Learned)
		heading := "Notes\n"
		for _, f := range s.Findings {
			if f.Level == node.Info && !f.Cleared {
				fmt.Fprintf(w, "%s  %s: %s\n", heading, f.Topic, f.Cause)
				heading = ""
			}
		}
		fmt.Fprintf(w, "Motion model\n  %s\n", s.MotionModel)
		fmt.Fprintf(w, "Result\n  %d estimates; %s at the end; warnings: %d\n", s.Estimates, s.State, Warnings(s))
	})
}

// Warnings counts the findings that need the user, with those that have since cleared.
func Warnings(s node.Status) (count int) {
	for _, f := range s.Findings {
		if f.Level == node.Warning {
			count++
		}
	}
	return count
}

func describeLearned(w io.Writer, learned []node.Quantity) {
	for i, q := range learned {
		if i == 0 {
			fmt.Fprintln(w, "Learned")
		}
		fmt.Fprintf(w, "  %s\t%s\n", q.Name, q)
	}
}
