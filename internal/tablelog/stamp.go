package tablelog

import (
	"fmt"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/ct-eskf/ct_eskf/internal/mapping"
)

var (
	timeName = regexp.MustCompile(`time|stamp|millis|micros|nanos|zeit|temps|tiempo|(^|_)(ts?|t_?[mun]?s|i_?tow|tow|sow|utc|gpst|epoch|clock|secs?|seconds?|elapsed|date)(_[mun]?s)?$`)
	fraction = regexp.MustCompile(`n(ano)?_?sec(ond)?s?$`)
	unitName = regexp.MustCompile(`(?:^|_)(?:t_?)?(?:(s|secs?|seconds?)|(ms|msec|milli\w*)|(us|µs|usec|micro\w*)|(ns|nsec|nano\w*))$`)
	gyroName = regexp.MustCompile(`gyr|acc(el|_|[xyz])|angular|rate|dtheta|^[agw]_?[xyz]`)
)

// sample is the first rows' cells, by row and then by column. Only the columns that may be times are kept.
type sample []cells

type cells map[int]string

func (c cells) Cell(column int) string { return c[column] }

func (l *Log) sample(columns []int) (s sample) {
	const size = 6000 // rows; over a minute of a usual IMU
	for rows := l.form.rows(l.section()); len(s) < size && rows.Next(); {
		row := cells{}
		for _, column := range columns {
			row[column] = strings.Clone(rows.Cell(column))
		}
		s = append(s, row)
	}
	return s
}

// timing is how some columns do as the time.
type timing struct {
	stamp           mapping.Item
	why             string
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
		if stamp, found := spec.Item(mapping.Stamp); found && spec.Lacking(l.Layout) == "" {
			l.Stamp, l.Why = stamp, ""
			return nil
		}
	}
	var columns []int
	for i, c := range l.Columns {
		const mostTimes = 16
		if timeName.MatchString(c.Name) && len(columns) < mostTimes {
			columns = append(columns, i)
		}
	}
	s := l.sample(columns)
	var all []timing
	most := 0
	for _, column := range columns {
		all = append(all, l.bestReading(s, columns, column))
		most = max(most, len(all[len(all)-1].steps))
	}
	if len(all) == 0 {
		return errNoHeader
	}
	merit := func(t timing) []bool {
		name := t.stamp.Fields[0]
		return []bool{t.rows > 0, t.backward <= len(t.steps)/3, 10*len(t.steps) >= 9*most, t.first > mapping.Year2001, strings.Contains(name, "stamp")}
	}
	best := slices.MaxFunc(all, func(a, b timing) int {
		return slices.CompareFunc(merit(a), merit(b), func(x, y bool) int { return count(x) - count(y) })
	})
	l.Stamp, l.Why = best.stamp, best.why
	return l.checkTiming(&best)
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
	case t.still > len(t.steps) && (t.step() == 0 || t.step() > coarse):
		return fmt.Errorf("its times in %s, such as %s, are too coarse to tell the rows apart; save it with all their digits, which a spreadsheet drops", c.Name, c.Example)
	}
	return nil
}

// bestReading works out how a column spells its times.
func (l *Log) bestReading(s sample, times []int, column int) timing {
	name := l.Columns[column].Name
	reading := func(fields, unit, why string) timing {
		return l.timing(s, mapping.NewItem(mapping.Stamp, fields, unit), why)
	}
	if t := reading(name, mapping.DateUnit, "a date and time; UTC unless it names a zone"); t.rows > 0 {
		for _, other := range times {
			if both := reading(l.Columns[other].Name+" "+name, mapping.DateUnit, t.why); both.first > mapping.Year2001 {
				return both
			}
		}
		if t.first < mapping.Year2001 {
			t.why = "the time of day alone"
		}
		return t
	}
	if slices.Contains(times, column+1) && fraction.MatchString(l.Columns[column+1].Name) && !fraction.MatchString(name) {
		if t := reading(name+" "+l.Columns[column+1].Name, "ns", "seconds and nanoseconds"); t.rows > 0 && !strings.ContainsAny(s[0][column], ".,") {
			return t
		}
	}
	units := []string{"s", "ms", "us", "ns"}
	// A sensor's likely steps span under a factor of a thousand, so only one unit fits.
	longest := 15 * time.Second
	if slices.ContainsFunc(l.Columns, func(c Column) bool { return gyroName.MatchString(c.Name) }) {
		longest = 250 * time.Millisecond
	}
	for _, unit := range units {
		if t := reading(name, unit, "it counts from 1970"); t.first > mapping.Year2001 && t.step() <= 4*longest {
			return t
		}
	}
	for _, factor := range []float64{1, 0.001} {
		if skipsToTheMinute(s, column, factor) {
			return reading(name, strings.TrimPrefix(fmt.Sprint(factor, " ", mapping.ClockUnit), "1 "), "it jumps from 59 s to the next minute")
		}
	}
	if found := unitName.FindStringSubmatch(name + strings.TrimSuffix("_"+l.Columns[column].Unit, "_")); found != nil {
		return reading(name, units[slices.IndexFunc(found[1:], func(unit string) bool { return unit != "" })], "by its title")
	}
	var t timing
	for _, unit := range units {
		if t = reading(name, unit, ""); t.rows > 0 && t.step() <= longest {
			break
		}
	}
	t.why = fmt.Sprintf("that gives %.4g rows a second", 1/t.step().Seconds())
	return t
}

// skipsToTheMinute knows a time such as 180959, after which comes 181000.
func skipsToTheMinute(s sample, column int, factor float64) (skips bool) {
	last := math.NaN()
	for _, row := range s {
		value, err := strconv.ParseFloat(strings.Replace(row[column], ",", ".", 1), 64)
		if err != nil {
			continue
		}
		if value *= factor; math.Mod(value, 100) >= 60 || math.Mod(value, 10000) >= 6000 || value >= 240000 {
			return false
		}
		if math.Mod(last, 100) > 55 && math.Mod(value, 100) < 5 && value-last > 40 {
			skips = true
		}
		last = value
	}
	return skips
}
