package tablelog

import (
	"math"
	"regexp"
	"strconv"
	"strings"
	"time"

	"github.com/ct-eskf/ct_eskf/internal/mapping"
	"github.com/ct-eskf/ct_eskf/internal/schema"
)

const (
	day      = 24 * time.Hour
	endOfROS = math.MaxInt32 * time.Second

	gpsEpoch  = 315964800 * time.Second
	gpsLead   = 18 * time.Second // by which GPS time has been ahead of UTC since 2017
	excel1970 = 25569            // days
)

// clock reads the time of one row after another.
type clock struct {
	columns []int
	unit    string
	size    float64 // of that, in ns

	days, last time.Duration // of a time of day
}

func newClock(stamp mapping.Item, layout *schema.Layout) *clock {
	c := &clock{unit: stamp.UnitName(), size: stamp.Factor() * 1e9}
	for _, name := range stamp.Fields {
		c.columns = append(c.columns, layout.Find(strings.TrimPrefix(name, "-")))
	}
	return c
}

func (c *clock) timeOf(r interface{ Cell(int) string }) (t time.Duration, ok bool) {
	first, cell := "", r.Cell(c.columns[len(c.columns)-1])
	if len(c.columns) > 1 {
		first = r.Cell(c.columns[0])
	}
	switch c.unit {
	case mapping.DateUnit:
		t, ok = c.date(strings.TrimSpace(first + " " + cell))
	case mapping.GPSDateUnit:
		t, ok = c.date(strings.TrimSpace(first + " " + cell))
		t -= gpsLead
	case mapping.WeekUnit:
		week, err := strconv.ParseUint(first, 10, 12)
		t, ok = decimal(cell, 1e9)
		t, ok = gpsEpoch+time.Duration(week)*7*day+t-gpsLead, ok && err == nil
	case mapping.ExcelUnit:
		days, err := strconv.ParseFloat(strings.Replace(cell, ",", ".", 1), 64)
		t, ok = time.Duration((days-excel1970)*float64(day)).Round(10*time.Microsecond), err == nil && days > excel1970 && days < 2*excel1970
	case mapping.ClockUnit:
		if t, ok = decimal(cell, c.size); ok {
			digits := t / time.Second
			t = c.sinceMidnight(digits/10000*time.Hour + digits/100%100*time.Minute + t%(100*time.Second))
		}
	default:
		if t, ok = decimal(cell, c.size); ok && first != "" {
			var whole time.Duration
			whole, ok = decimal(first, 1e9)
			t += whole
		}
	}
	return max(t, 1), ok && t >= 0 && t < endOfROS // to ROS, 0 is no time
}

// decimal reads a number of units. It takes the whole part as an integer, since a float keeps only 256 ns of a present time.
func decimal(text string, unit float64) (time.Duration, bool) {
	var count, digits, scale uint64 = 0, 0, 0
	for _, letter := range []byte(text) {
		switch digit := uint64(letter - '0'); {
		case (letter == '.' || letter == ',') && scale == 0:
			scale = 1
		case digit > 9 || count > math.MaxInt64/10 && scale == 0:
			return rounded(text, unit)
		case scale == 0:
			count = 10*count + digit
		case scale < 1e15:
			digits, scale = 10*digits+digit, 10*scale
		}
	}
	whole := math.Round(unit)
	if text == "" || math.Abs(unit-whole) > 1e-6*unit || float64(count)*unit >= float64(endOfROS) {
		return rounded(text, unit)
	}
	return time.Duration(count)*time.Duration(whole) + time.Duration(math.Round(float64(digits)/float64(max(scale, 1))*whole)), true
}

func rounded(text string, unit float64) (time.Duration, bool) {
	value, err := strconv.ParseFloat(strings.Replace(text, ",", ".", 1), 64)
	if value *= unit; err != nil || !(value >= 0 && value < float64(endOfROS)) {
		return 0, false
	}
	return time.Duration(math.Round(value)), true
}

// A date has its year first, or else last after points. With slashes and the year last, day and month cannot be told apart, so it is passed over.
var datePattern = regexp.MustCompile(`^(?:(?:(\d{4})[-/.](\d\d?)[-/.](\d\d?)|(\d\d?)\.(\d\d?)\.(\d{4})|\d\d?[-/]\d\d?[-/]\d{2,4})[T _/,-]+)?` +
	`(\d\d?):(\d\d):(\d\d)(?:[.,:](\d+))? ?([AP]M)? ?(?:Z|UTC|([-+])(\d\d):?(\d\d)?)?(?: \d\d?/\d\d?/\d{2,4})?$`)

func (c *clock) date(text string) (time.Duration, bool) {
	parts := datePattern.FindStringSubmatch(text)
	if parts == nil {
		return 0, false
	}
	number := func(i int) int {
		n, _ := strconv.Atoi(parts[i]) // 0 for a part that is absent
		return n
	}
	hour := number(7)
	if half := parts[11]; half != "" {
		hour = hour%12 + 12*strings.Count(half, "P")
	}
	fraction, _ := decimal("0."+parts[10], 1e9)
	zone := time.Duration(number(13))*time.Hour + time.Duration(number(14))*time.Minute
	if parts[12] == "-" {
		zone = -zone
	}
	t := time.Duration(hour)*time.Hour + time.Duration(number(8))*time.Minute + time.Duration(number(9))*time.Second + fraction
	year, month, dayOfMonth := number(1)+number(6), number(2)+number(5), number(3)+number(4)
	if year == 0 {
		return c.sinceMidnight(t), true
	}
	midnight := time.Date(year, time.Month(month), dayOfMonth, 0, 0, 0, 0, time.UTC).Unix()
	return time.Duration(midnight)*time.Second + t - zone, midnight >= 0 && midnight < math.MaxInt32
}

// sinceMidnight counts on from the first day's.
func (c *clock) sinceMidnight(t time.Duration) time.Duration {
	if c.last > day-time.Hour && t < time.Hour {
		c.days += day
	}
	c.last = t
	return c.days + t
}
