package tablelog

import (
	"errors"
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

// readings has the best way to read a column alone, and any with a GPS week beside it.
func (l *Log) readings(s sample, times []int, column int) []timing {
	const firstWeek, lastWeek = 1024, 3500
	all := []timing{l.bestReading(s, times, column)}
	for _, other := range []int{column - 1, column + 1} {
		if len(s) == 0 || all[0].first > 7*day || all[0].stamp.UnitName() != "s" {
			break
		}
		if week, err := strconv.Atoi(s[0][other]); err == nil && week > firstWeek && week < lastWeek && s[len(s)/2][other] == s[0][other] {
			all = append(all, l.timing(s, mapping.NewItem(mapping.Stamp, l.Columns[other].Name+" "+l.Columns[column].Name, mapping.WeekUnit), "a GPS week and its seconds"))
		}
	}
	return all
}

// bestReading works out how a column spells its times.
func (l *Log) bestReading(s sample, times []int, column int) timing {
	name := l.Columns[column].Name
	reading := func(fields, unit, why string) timing {
		return l.timing(s, mapping.NewItem(mapping.Stamp, fields, unit), why)
	}
	if t := l.asDate(s, times, column); t.rows > 0 {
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
	if t := reading(name, mapping.ExcelUnit, "days, as a spreadsheet counts them"); t.first > mapping.Year2001 && t.step() <= longest {
		return t
	}
	if name == "sample_time_fine" {
		return reading(name, "0.1 ms", "Xsens counts at 10 kHz")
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
	if longest < time.Second && t.step() > 60*time.Millisecond {
		t.doubt = fmt.Sprintf("nothing names the unit of %s, and %s %s, which is slow for an IMU", name, t.stamp.Unit, strings.TrimPrefix(t.why, "that "))
	}
	return t
}

// asDate takes the date from another column, if that holds one.
func (l *Log) asDate(s sample, times []int, column int) timing {
	name, unit, why := l.Columns[column].Name, mapping.DateUnit, "a date and time; UTC unless it names a zone"
	if strings.HasSuffix(name, "gpst") {
		unit, why = mapping.GPSDateUnit, "GPS time, 18 s ahead of UTC"
	}
	alone := l.timing(s, mapping.NewItem(mapping.Stamp, name, unit), why)
	if alone.rows == 0 || alone.first > mapping.Year2001 {
		return alone
	}
	for _, other := range append(slices.Clone(times), max(column-1, 0)) {
		if both := l.timing(s, mapping.NewItem(mapping.Stamp, l.Columns[other].Name+" "+name, unit), why); both.first > mapping.Year2001 {
			return both
		}
	}
	alone.why = "the time of day alone"
	return alone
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
