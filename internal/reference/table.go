package reference

import (
	"encoding/csv"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"
	"time"

	"github.com/ct-eskf/ct_eskf/core/lie"
)

// latestStamp is in seconds: the end of ROS time. Present stamps in any finer unit lie far beyond it.
const latestStamp = 1 << 32

// The columns that are read.
const (
	stampColumn = iota
	latitudeColumn
	longitudeColumn
	altitudeColumn
	xColumn
	yColumn
	zColumn
	qxColumn
	qyColumn
	qzColumn
	qwColumn
	columnCount
)

var columnNames = [columnCount]string{"stamp", "latitude", "longitude", "altitude", "x", "y", "z", "qx", "qy", "qz", "qw"}

// columnGroups are of use only when whole.
var columnGroups = [][]int{{latitudeColumn, longitudeColumn}, {xColumn, yColumn}, {qxColumn, qyColumn, qzColumn, qwColumn}}

// wholeGroups counts the groups that have all their columns, and fails on one that has only some.
func wholeGroups(has func(column int) bool) (count int, err error) {
	for _, group := range columnGroups {
		present := slices.IndexFunc(group, has)
		absent := slices.IndexFunc(group, func(column int) bool { return !has(column) })
		switch {
		case absent < 0:
			count++
		case present >= 0:
			return 0, fmt.Errorf("there is %s but no %s; give both, or neither", columnNames[group[present]], columnNames[group[absent]])
		}
	}
	return count, nil
}

var tumNames = []string{"stamp", "x", "y", "z", "qx", "qy", "qz", "qw"}

const (
	// blanks stands for any run of white space.
	blanks = ' '
	// separators is in the order of trial.
	separators = ",;\t| "
	wanted     = "start with a header of stamp and latitude,longitude or x,y or qx,qy,qz,qw; or give TUM lines of stamp x y z qx qy qz qw"
)

// table is how a file's lines are laid out.
type table struct {
	separator rune
	names     []string
}

// tumTable returns nil unless a line opens a TUM file. Those with commas could be any table that lost its header.
func tumTable(line string) *table {
	cells := strings.Fields(line)
	if _, err := new(numbers).parse(cells[0]); err != nil || len(cells) != len(tumNames) {
		return nil
	}
	return &table{blanks, tumNames}
}

func tableFromHeader(line string) (*table, error) {
	for _, separator := range separators {
		names, err := split(strings.ToLower(line), separator)
		if err == nil && slices.Contains(names, columnNames[stampColumn]) {
			t := &table{separator, names}
			return t, t.checkNames()
		}
	}
	return nil, fmt.Errorf("%.60q has no column named stamp, and is not a TUM line; %s", line, wanted)
}

func (t *table) checkNames() error {
	for _, name := range columnNames {
		if at := slices.Index(t.names, name); at >= 0 && slices.Contains(t.names[at+1:], name) {
			return fmt.Errorf("two columns are named %s; rename one", name)
		}
	}
	count, err := wholeGroups(func(column int) bool { return slices.Contains(t.names, columnNames[column]) })
	if err == nil && count == 0 {
		return errors.New("no column holds a position or an attitude; " + wanted)
	}
	return err
}

// cells returns a row's text under each of columnNames, which is empty where there is no such column.
func (t *table) cells(line string) ([]string, error) {
	all, err := split(line, t.separator)
	if err != nil {
		return nil, err
	}
	if n := len(t.names); len(all) < n || strings.Join(all[n:], "") != "" {
		return nil, fmt.Errorf("%d values, not %d; complete or delete the line, and write decimals with a point", len(all), n)
	}
	cells := make([]string, columnCount)
	for c, name := range columnNames {
		if at := slices.Index(t.names, name); at >= 0 {
			cells[c] = all[at]
		}
	}
	return cells, nil
}

func split(line string, separator rune) (cells []string, err error) {
	switch {
	case separator == blanks:
		return strings.Fields(line), nil
	case strings.Contains(line, `"`):
		reader := csv.NewReader(strings.NewReader(line))
		reader.Comma = separator
		reader.LazyQuotes = true
		reader.TrimLeadingSpace = separator != '\t'
		if cells, err = reader.Read(); err != nil {
			return nil, errors.New("its quotes do not match; remove them")
		}
	default:
		cells = strings.Split(line, string(separator))
	}
	for i := range cells {
		cells[i] = strings.TrimSpace(cells[i])
	}
	return cells, nil
}

func sampleOfRow(v *[columnCount]float64) (sample, error) {
	seconds := v[stampColumn]
	if seconds < 0 || seconds >= latestStamp {
		return sample{}, fmt.Errorf("the stamp %.0f is not in seconds of ROS time; divide nanoseconds by 1e9, microseconds by 1e6 or milliseconds by 1e3", seconds)
	}
	if _, err := wholeGroups(func(column int) bool { return !math.IsNaN(v[column]) }); err != nil {
		return sample{}, err
	}
	return sample{
		// A float64 holds a present stamp to a quarter of a microsecond.
		stamp:     time.Duration(seconds * float64(time.Second)).Round(time.Microsecond),
		latitude:  v[latitudeColumn],
		longitude: v[longitudeColumn],
		altitude:  v[altitudeColumn],
		inMap:     lie.Vec3{X: v[xColumn], Y: v[yColumn], Z: v[zColumn]},
		attitude:  lie.Quat{X: v[qxColumn], Y: v[qyColumn], Z: v[qzColumn], W: v[qwColumn]},
	}, nil
}
