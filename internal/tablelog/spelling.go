package tablelog

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/ct-eskf/ct_eskf/internal/mapping"
)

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
