package reference

import (
	"fmt"
	"math"
	"slices"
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
