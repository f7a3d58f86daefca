package infer

import (
	"cmp"
	"math"
	"slices"
	"sort"
	"strings"
	"time"

	"github.com/ct-eskf/ct_eskf/internal/bag"
	"github.com/ct-eskf/ct_eskf/internal/mapping"
	"github.com/ct-eskf/ct_eskf/internal/schema"
)

// The survey takes the first hour, so its memory is bounded. docs/fields.md says so.
const (
	surveyed  = time.Hour
	binLength = 0.2 // s
)

// point sums up a field's values over a bin.
type point struct{ time, first, mean float64 }

// series is one field over time, in seconds from the first message.
type series struct {
	points     []point
	count      float64 // of the values in the last point
	values     int
	last, most float64
	// changes counts the values that differ from the one before, and holds those of them that were then repeated.
	changes, holds int
	changed        bool
}

func (s *series) add(t, value float64) {
	if math.IsNaN(value) || math.IsInf(value, 0) {
		return
	}
	repeats := s.values > 0 && value == s.last
	if !repeats {
		s.changes++
	} else if s.changed {
		s.holds++
	}
	s.most = max(s.most, value)
	s.values, s.last, s.changed = s.values+1, value, !repeats
	if n := len(s.points); n > 0 && t < s.points[n-1].time+binLength*0.99 {
		s.count++
		s.points[n-1].mean += (value - s.points[n-1].mean) / s.count
		return
	}
	s.points, s.count = append(s.points, point{t, value, value}), 1
}

func (s *series) from(t float64) int {
	return sort.Search(len(s.points), func(i int) bool { return s.points[i].time >= t })
}

// at returns the first value at or just after a time, or NaN.
func (s *series) at(t float64) float64 {
	if i := s.from(t - binLength/2); i < len(s.points) && s.points[i].time < t+2 {
		return s.points[i].first
	}
	return math.NaN()
}

// mean returns NaN if there is no value between two times.
func (s *series) mean(from, to float64) float64 {
	within, sum := s.points[s.from(from-binLength/2):s.from(to-binLength/2)], 0.0
	for _, p := range within {
		sum += p.mean
	}
	return sum / float64(len(within))
}

// over weights a bend's middle most, as the change of its mean course or speed does.
func (s *series) over(b bend) float64 { return (s.mean(b.from, b.to) + s.mean(b.start, b.end)) / 2 }

// typical returns the median of the values that are not 0, which often stands for none.
func (s *series) typical() float64 {
	var values []float64
	for _, p := range s.points {
		if p.first != 0 {
			values = append(values, p.first)
		}
	}
	return quantile(values, 0.5)
}

func (s *series) has(fits func(float64) bool) bool {
	return slices.ContainsFunc(s.points, func(p point) bool { return fits(p.first) })
}

// period returns the mean time between values.
func (s *series) period() float64 {
	if len(s.points) < 2 {
		return math.NaN()
	}
	return (s.points[len(s.points)-1].time - s.points[0].time) / (float64(s.values) - s.count)
}

// quantile leaves NaN out, and returns it for no values.
func quantile(values []float64, share float64) float64 {
	values = slices.DeleteFunc(slices.Clone(values), math.IsNaN)
	if len(values) == 0 {
		return math.NaN()
	}
	slices.Sort(values)
	return values[int(share*float64(len(values)))]
}

// survey holds the fields that may be of use.
type survey struct{ series map[*Source]map[int]*series }

// series reads the recording when it is first asked. A field that was not surveyed has no points.
func (w *work) series(s *Source, field int) *series {
	if w.survey == nil {
		w.survey = &survey{map[*Source]map[int]*series{}}
		w.err = w.readSurvey()
	}
	return cmp.Or(w.survey.series[s][field], new(series))
}

func (w *work) readSurvey() error {
	var sources []*Source
	var fields [][]int
	var decoders []*schema.Decoder
	for _, s := range append(slices.Clone(w.Sources), w.Fixes) {
		if wanted := w.fieldsToSurvey(s); len(wanted) > 0 {
			sources, fields, decoders = append(sources, s), append(fields, wanted), append(decoders, s.Layout.NewDecoder())
			w.survey.series[s] = map[int]*series{}
			for _, field := range wanted {
				w.survey.series[s][field] = new(series)
			}
		}
	}
	var start time.Duration
	err := w.Read(sources, fields, func(m bag.Message) error {
		if start = cmp.Or(start, m.Arrival); m.Arrival-start > surveyed {
			return bag.ErrEnough
		}
		if d, all := decoders[m.Topic], w.survey.series[sources[m.Topic]]; d.Decode(m.Data) == nil {
			for _, field := range fields[m.Topic] {
				all[field].add((m.Arrival - start).Seconds(), d.Number(field))
			}
		}
		return nil
	})
	return bag.UnlessEnough(err)
}

func (w *work) fieldsToSurvey(s *Source) (fields []int) {
	if s == nil {
		return nil
	}
	if s == w.Fixes {
		s.words = wordsOf(s)
		return s.numbers(latitudeNames, longitudeNames)
	}
	fields = s.candidates()
	if fix := w.found[mapping.Fix]; fix != nil && fix.Source == s {
		for _, item := range fix.Spec.Without(mapping.Stamp) {
			for _, name := range item.Fields {
				fields = append(fields, s.Layout.Find(strings.TrimPrefix(name, "-")))
			}
		}
	}
	slices.Sort(fields)
	return slices.DeleteFunc(slices.Compact(fields), func(field int) bool { return field < 0 })
}
