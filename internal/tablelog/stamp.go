package tablelog

import (
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"
	"time"

	"github.com/ct-eskf/ct_eskf/internal/mapping"
)

var (
	timeName = regexp.MustCompile(`time|stamp|millis|micros|nanos|zeit|temps|tiempo|(^|_)(ts?|t_?[mun]?s|i_?tow|tow|sow|utc|gpst|epoch|clock|secs?|seconds?|elapsed|date)(_[mun]?s)?$`)
	fraction = regexp.MustCompile(`n(ano)?_?sec(ond)?s?$`)
	unitName = regexp.MustCompile(`(?:^|_)(?:t_?)?(?:(s|secs?|seconds?)|(ms|msec|milli\w*)|(us|µs|usec|micro\w*)|(ns|nsec|nano\w*))$`)
	gyroName = regexp.MustCompile(`gyr|acc(el|_|[xyz])|angular|rate|dtheta|^(a|ac|g|gy|w)_?[xyz]`)
)

// sample is the first rows' cells, by row and then by column. Only the columns that may be times are kept, with their neighbours.
type sample []cells

type cells map[int]string

func (c cells) Cell(column int) string { return c[column] }

func (l *Log) sample(columns []int) (s sample) {
	const size = 6000 // rows; over a minute of a usual IMU
	for rows := l.form.rows(l.section()); len(s) < size && rows.Next(); {
		row := cells{}
		for _, column := range columns {
			for near := max(column-1, 0); near <= min(column+1, len(l.Columns)-1); near++ {
				row[near] = strings.Clone(rows.Cell(near))
			}
		}
		s = append(s, row)
	}
	return s
}

// timing is how some columns do as the time.
type timing struct {
	stamp           mapping.Item
	why, doubt      string
	first           time.Duration
	rows            int             // that have a time
	steps           []time.Duration // forward, sorted
	backward, still int
}

func (l *Log) timing(s sample, stamp mapping.Item, why string) timing {
	t, c := timing{stamp: stamp, why: why}, newClock(stamp, l.Layout)
	var last time.Duration
	for _, row := range s {
		now, ok := c.timeOf(row)
		switch {
		case !ok:
			continue
		case t.rows == 0:
			t.first = now
		case now > last:
			t.steps = append(t.steps, now-last)
		case now < last:
			t.backward++
		default:
			t.still++
		}
		t.rows, last = t.rows+1, now
	}
	slices.Sort(t.steps)
	return t
}

func (t *timing) step() time.Duration {
	if len(t.steps) == 0 {
		return 0
	}
	return t.steps[len(t.steps)/2]
}

// findStamp takes the column that advances on most rows. Of several, one since 1970 wins, since other files may share it.
func (l *Log) findStamp(given []mapping.Spec) error {
	for _, spec := range given {
		stamp, found := spec.Item(mapping.Stamp)
		switch {
		case !found || spec.Lacking(l.Layout) != "":
		case l.Stamp.Fields != nil && l.Stamp.String() != stamp.String():
			return fmt.Errorf("the parameters give it both %s and %s; give one stamp for a table, from a column that every row has", l.Stamp, stamp)
		default:
			l.Stamp = stamp
		}
	}
	if l.Stamp.Fields != nil {
		return nil
	}
	var columns []int
	for i, c := range l.Columns {
		const mostTimes = 16
		if timeName.MatchString(c.Name) && len(columns) < mostTimes {
			columns = append(columns, i)
		}
	}
	s := l.sample(columns)
	if len(s) == 1 {
		return noData{errors.New("it has only one row; give a table with a row for each time")}
	}
	var all []timing
	var mostSteps, mostRows int
	for _, column := range columns {
		for _, t := range l.readings(s, columns, column) {
			all, mostSteps, mostRows = append(all, t), max(mostSteps, len(t.steps)), max(mostRows, t.rows)
		}
	}
	if len(all) == 0 {
		return errNoHeader
	}
	merit := func(t timing) []bool {
		return []bool{
			t.rows > 0, t.backward <= len(t.steps)/3, 10*len(t.steps) >= 9*mostSteps, t.rows >= mostRows-2,
			t.first > mapping.Year2001, strings.Contains(t.stamp.Fields[0], "stamp"),
		}
	}
	slices.SortStableFunc(all, func(a, b timing) int {
		return slices.CompareFunc(merit(b), merit(a), func(x, y bool) int { return count(x) - count(y) })
	})
	for _, t := range all[1:] {
		if l.checkTiming(&t) == nil && 10*len(t.steps) >= 9*mostSteps {
			l.others = append(l.others, t)
		}
	}
	l.Stamp, l.Why, l.Doubt = all[0].stamp, all[0].why, all[0].doubt
	return l.checkTiming(&all[0])
}

// Join looks for a way to read the table's times that brings it near another file's.
// That may be another column, or the other file's date for a time of day.
func (l *Log) Join(start, end time.Duration) error {
	const near = 10 * time.Minute
	span := l.End - l.Start
	for _, t := range append([]timing{{stamp: l.Stamp, why: l.Why, doubt: l.Doubt, first: l.Start - l.shift}}, l.others...) {
		var shift time.Duration
		if unit := t.stamp.UnitName(); t.first < day && (unit == mapping.DateUnit || unit == mapping.ClockUnit) {
			shift = max((start - t.first).Round(day), 0)
		}
		if first := t.first + shift; first < end+near && first+span > start-near {
			l.Stamp, l.Why, l.Doubt, l.shift = t.stamp, t.why, t.doubt, shift
			return l.findSpan()
		}
	}
	return nil
}

func count(b bool) int {
	if b {
		return 1
	}
	return 0
}

func (l *Log) checkTiming(t *timing) error {
	const coarse = 250 * time.Millisecond // the longest burst whose samples the node spreads out
	c := l.Columns[l.Layout.Find(t.stamp.Fields[0])]
	switch {
	case t.rows == 0:
		return fmt.Errorf("its column %s holds %q, which is no time; write seconds, or a date as 2024-03-24 18:09:07.25", c.Name, c.Example)
	case t.backward > len(t.steps)/3:
		return fmt.Errorf("its times in %s do not rise from row to row; sort the rows by time, oldest first", c.Name)
	case t.step() > 0 && t.step() < 20*time.Microsecond && t.still == 0:
		return fmt.Errorf("its times in %s, such as %s, give rows only %v apart; name their unit with stamp= in imu.fields or gnss_fix.fields", c.Name, c.Example, t.step())
	case t.still > len(t.steps) && (t.step() == 0 || t.step() > coarse):
		return fmt.Errorf("its times in %s, such as %s, are too coarse to tell the rows apart; save it with all their digits, which a spreadsheet drops", c.Name, c.Example)
	}
	return nil
}
