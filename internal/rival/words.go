package rival

import (
	"fmt"
	"math"
	"strings"
	"text/tabwriter"
)

// inWords gives a sentence for each winner.
func (c *Comparison) inWords() (sentences []string) {
	for _, group := range []struct {
		lead     string
		criteria []Criterion
	}{{"Against the reference, ", c.Reference}, {"By the sensors alone, ", c.Criteria}} {
		names := map[Winner][]string{}
		for _, criterion := range group.criteria {
			names[criterion.Better] = append(names[criterion.Better], criterion.Name)
		}
		for _, winner := range []Winner{Ours, Theirs} {
			if who := map[Winner]string{Ours: "ct_eskf", Theirs: c.Topic}[winner]; names[winner] != nil {
				sentences = append(sentences, group.lead+who+" is better at: "+strings.Join(names[winner], "; ")+".")
			}
		}
		switch {
		case group.criteria == nil || names[Ours] != nil || names[Theirs] != nil:
		case names[Neither] != nil:
			sentences = append(sentences, group.lead+"this drive shows no clear difference between the two.")
		case names[Undecided] != nil:
			sentences = append(sentences, group.lead+"this drive cannot tell which is better.")
		}
	}
	if c.Reference == nil {
		sentences = append(sentences, "Without a reference, nothing shows which position is nearer the truth while there are fixes.")
	}
	return sentences
}

// Cells returns the criterion's name, ours, theirs, and which is better.
func (c Criterion) Cells() [4]string {
	figure := func(value float64) string {
		if c.Count == 0 {
			return "-"
		}
		return fmt.Sprintf(map[string]string{"m": "%.3f m", "°": "%.2f°", "%": "%.1f %%"}[c.Unit], value)
	}
	better := string(c.Better)
	if c.Why != "" {
		better += ": " + c.Why
	}
	name := c.Name
	if c.Count > 0 && c.Count < 5 {
		name += fmt.Sprintf(" (only %d)", c.Count)
	}
	return [4]string{name, figure(c.Ours), figure(c.Theirs), better}
}

// String returns the tables and the verdict.
func (c Comparison) String() string {
	target := "fixes"
	if len(c.Criteria) == 0 {
		target = "reference"
	}
	var text strings.Builder
	w := tabwriter.NewWriter(&text, 0, 0, 2, ' ', 0)
	fmt.Fprintf(w, "Comparison with %s\n  Both tracks were fitted to the %s. That turned theirs by %.1f°, and removed its clock offset of %.2f s.\n",
		c.Topic, target, math.Round(10*c.Fit.Turn/degree)/10+0, c.Fit.ClockOffset)
	table := func(title string, criteria []Criterion) {
		for i, criterion := range criteria {
			if i == 0 {
				fmt.Fprintf(w, "  %s\tours\ttheirs\tbetter\n", title)
			}
			cells := criterion.Cells()
			fmt.Fprintf(w, "    %s\n", strings.Join(cells[:], "\t"))
		}
	}
	table("Against the reference", c.Reference)
	table("By the sensors alone", c.Criteria)
	fmt.Fprintf(w, "Verdict\n  %s\n", strings.Join(c.Verdict, "\n  "))
	_ = w.Flush() // a Builder cannot fail
	return text.String()
}
