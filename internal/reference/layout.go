package reference

import (
	"errors"
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"

	"github.com/ct-eskf/ct_eskf/internal/table"
)

const wanted = "start with a header of stamp and latitude,longitude or x,y or qx,qy,qz,qw, in seconds, degrees and metres; or give TUM lines of stamp x y z qx qy qz qw"

// otherNames count only where no column has the name in columnNames.
var otherNames = [columnCount][]string{
	stampColumn: {"timestamp"}, latitudeColumn: {"lat"}, longitudeColumn: {"lon", "lng", "long"}, altitudeColumn: {"alt"},
	xColumn: {"tx"}, yColumn: {"ty"}, zColumn: {"tz"},
}

var (
	degrees = []string{"deg", "degree", "degrees", "°"}
	metres  = []string{"m", "metre", "metres", "meter", "meters"}
	units   = [columnCount][]string{
		stampColumn: {"s", "sec", "seconds"}, latitudeColumn: degrees, longitudeColumn: degrees, altitudeColumn: metres,
		xColumn: metres, yColumn: metres, zColumn: metres,
	}
)

// unscored are the other columns that cteskf writes, and the nameless one. Leaving them out is no news.
var unscored = []string{"", "vx", "vy", "vz", "sigma_x", "sigma_y", "sigma_z", "sigma_roll", "sigma_pitch", "sigma_yaw", "ready", "resets"}

// layout gives the place in a row of each column that a file has.
type layout map[int]int

var tumLayout = layout{stampColumn: 0, xColumn: 1, yColumn: 2, zColumn: 3, qxColumn: 4, qyColumn: 5, qzColumn: 6, qwColumn: 7}

// tumQuaternionLength also tells whether a row is one of TUM. One with commas could be of any table that lost its header.
func tumQuaternionLength(rows *table.Reader) (length float64, isTUM bool) {
	if len(rows.Cells()) != len(tumLayout) || !slices.Equal(rows.Cells(), strings.Fields(rows.Text())) {
		return 0, false
	}
	for c := qxColumn; c <= qwColumn; c++ {
		part, _ := rows.Number(tumLayout[c]) // reading the row says what is wrong
		length = math.Hypot(length, part)
	}
	_, err := rows.Number(tumLayout[stampColumn])
	return length, err == nil
}

// places returns where the titles name a column, in its unit or in none.
func places(titles []table.Title, column int) (found []int) {
	for _, names := range [][]string{{columnNames[column]}, otherNames[column]} {
		for at, title := range titles {
			if slices.Contains(names, title.Name) && (title.Unit == "" || slices.Contains(units[column], title.Unit)) {
				found = append(found, at)
			}
		}
		if found != nil {
			break
		}
	}
	return found
}

// countKnown is 0 without a stamp.
func countKnown(titles []table.Title) int {
	l, _ := layoutOf(titles)
	if !l.has(stampColumn) {
		return 0
	}
	return len(l)
}

// layoutOf returns the columns that it found, even if they make no reference.
func layoutOf(titles []table.Title) (l layout, err error) {
	l = layout{}
	for c, name := range columnNames {
		found := places(titles, c)
		if len(found) > 0 {
			l[c] = found[0]
		}
		if len(found) > 1 {
			err = fmt.Errorf("two columns are named %s; rename one", name)
		}
	}
	if err != nil {
		return l, err
	}
	count, err := wholeGroups(l.has)
	if err == nil && count == 0 {
		err = errors.New("no column holds a position or an attitude; " + wanted)
	}
	return l, err
}

func (l layout) has(column int) bool {
	_, has := l[column]
	return has
}

// couldDescribeTUM reports whether the titles may be prose about a TUM file: they name only some of its columns,
// and any quaternion where TUM has it.
func (l layout) couldDescribeTUM() bool {
	for column, at := range l {
		if !tumLayout.has(column) || l.has(qwColumn) && tumLayout[column] != at {
			return false
		}
	}
	return len(l) < len(tumLayout)
}

// unknown lists the titles that are not understood, as far as they fit a few lines.
func (l layout) unknown(titles []table.Title) string {
	const shown = 20
	used := slices.Collect(maps.Values(l))
	var names []string
	for at, title := range titles {
		if !slices.Contains(used, at) && !slices.Contains(unscored, title.Name) {
			names = append(names, fmt.Sprintf("%.40q", title.Text))
		}
	}
	if len(names) > shown {
		names = append(names[:shown], fmt.Sprintf("and %d more", len(names)-shown))
	}
	return strings.Join(names, ", ")
}
