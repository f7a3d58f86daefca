package report

import (
	"cmp"
	"math"
	"slices"
	"time"

	"github.com/ct-eskf/ct_eskf/core/earth"
	"github.com/ct-eskf/ct_eskf/internal/replay"
	"github.com/ct-eskf/ct_eskf/node"
)

// Lane is a row of the timeline, whose events never overlap.
type Lane struct {
	Name  string `json:"name"`
	Marks []Mark `json:"marks"`

	rank int
}

// Mark is an event, in seconds from the start and in the track's frame.
type Mark struct {
	From    float64     `json:"from"`
	To      float64     `json:"to"`
	Ongoing bool        `json:"ongoing"`
	Label   string      `json:"label"`
	Text    string      `json:"text"`
	Tone    string      `json:"tone"` // a class of page.css
	Place   *[2]float64 `json:"place"`
}

// namedLanes are the kinds of event that share one lane, from the top. Every other code has a lane for each topic.
var namedLanes = []struct{ kind, name string }{{"state", "state"}, {"readiness", "readiness"}, {"gnss", "GNSS"}, {"reset", "resets"}}

var tones = map[string]string{
	"tracking": "good", "ready": "good", "gnss-rtk": "good",
	"aligning": "fair", "gnss-ordinary": "fair",
	"dead-reckoning": "poor", "not-ready": "poor", "gnss-none": "poor", "gap": "poor", "biased": "poor", "rejecting": "poor",
	"reset": "bad",
}

// Lanes returns the timeline, with the warnings above the other findings.
func (r *Report) Lanes() []Lane {
	lanes := []Lane{}
	for _, e := range r.Timeline {
		lane := laneOf(e)
		at := slices.IndexFunc(lanes, func(l Lane) bool { return l.Name == lane.Name })
		if at < 0 {
			at, lanes = len(lanes), append(lanes, lane)
		}
		lanes[at].Marks = append(lanes[at].Marks, r.markOf(e))
	}
	slices.SortStableFunc(lanes, func(a, b Lane) int { return cmp.Compare(a.rank, b.rank) })
	return lanes
}

func laneOf(e node.Event) Lane {
	for i, named := range namedLanes {
		if named.kind == e.Kind {
			return Lane{Name: named.name, rank: i}
		}
	}
	lane := Lane{Name: e.Code + " " + e.Topic, rank: len(namedLanes)}
	switch {
	case e.Level == node.Warning:
	case e.Kind == "input":
		lane.rank++
	default:
		lane.rank += 2
	}
	return lane
}

func (r *Report) markOf(e node.Event) Mark {
	hundredths := func(v float64) float64 { return math.Round(100*v) / 100 }
	m := Mark{
		From: hundredths(e.Elapsed), To: hundredths(e.Elapsed + e.End - e.Time), Ongoing: e.Ongoing,
		Label: e.Code, Text: replay.DescribeEvent(e), Tone: cmp.Or(tones[e.Code], "note"),
	}
	if e.Level == node.Warning {
		m.Tone = "bad"
	}
	switch {
	case e.Position == nil:
	case r.frame == nil:
		m.Place = &[2]float64{hundredths(e.Position[0]), hundredths(e.Position[1])}
	case e.Latitude != nil:
		// The height of the track's origin is near enough, seen from above.
		p := r.frame.FromECEF(earth.Degrees(*e.Latitude, *e.Longitude, earth.FromECEF(r.frame.Origin).Altitude).ECEF())
		m.Place = &[2]float64{hundredths(p.X), hundredths(p.Y)}
	}
	return m
}

// Lead returns the seconds from the recording's start to the first stamp of the plots.
func (r *Report) Lead() float64 {
	const longest = time.Hour // more is a clock that was set
	if len(r.Timeline) == 0 {
		return 0
	}
	first := r.Timeline[0]
	lead := r.firstArrival(&r.Status).Seconds() - (first.Time - first.Elapsed)
	if math.Abs(lead) > longest.Seconds() {
		return 0
	}
	return math.Round(100*lead) / 100
}

// firstArrival returns when the first stamp arrived. Statuses and events go by arrival, which need not be on the stamps' clock.
func (r *Report) firstArrival(status *node.Status) time.Duration {
	if r.began == 0 {
		r.began = r.start + time.Duration(status.Inputs[0].Age*float64(time.Second))
	}
	return r.began
}
