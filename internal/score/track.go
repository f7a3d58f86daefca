package score

import (
	"math"
	"slices"
	"sort"
	"time"

	"github.com/ct-eskf/ct_eskf/core/earth"
	"github.com/ct-eskf/ct_eskf/core/lie"
	"github.com/ct-eskf/ct_eskf/node"
)

// Point is a place at a time.
type Point struct {
	Time     time.Duration
	Position lie.Vec3      // in ECEF
	Sigma    float64       // horizontal: the root of the sum of the east and north variances
	Elapsed  time.Duration // for a fix: when it was fused, from the start of the drive
}

// Track is points in order of time.
type Track []Point

// AddEstimate appends where an estimate puts the point at lever on the vehicle, if it has a place on the Earth.
func (t *Track) AddEstimate(e *node.Estimate, lever lie.Vec3) {
	if m := &e.Odometry; !math.IsNaN(e.Latitude) {
		position := earth.Degrees(e.Latitude, e.Longitude, e.Altitude).Frame().ToECEF(lie.Quat(m.Pose.Orientation).Mat().Apply(lever))
		*t = append(*t, Point{m.Stamp.SinceEpoch(), position, math.Sqrt(m.Pose.Covariance[0] + m.Pose.Covariance[7]), 0})
	}
}

// Without returns the points whose times the other track does not have.
func (t Track) Without(other Track) Track {
	has := make(map[time.Duration]bool, len(other))
	for _, p := range other {
		has[p.Time] = true
	}
	return slices.DeleteFunc(slices.Clone(t), func(p Point) bool { return has[p.Time] })
}

// At interpolates, and reports false outside the track.
func (t Track) At(at time.Duration) (Point, bool) {
	i := sort.Search(len(t), func(i int) bool { return t[i].Time > at })
	if i == 0 || i == len(t) {
		return Point{}, false
	}
	a, b := t[i-1], t[i]
	share := float64(at-a.Time) / float64(b.Time-a.Time)
	return Point{at, a.Position.Add(b.Position.Sub(a.Position).Scale(share)), a.Sigma, 0}, true
}

// Distance returns the horizontal distance between two points.
func (p Point) Distance(q Point) float64 {
	return p.Position.Sub(q.Position).Cross(earth.Up(q.Position)).Norm()
}

// Distances returns how far the track is from each fix, when the track's clock is ahead by offset.
func (t Track) Distances(fixes Track, offset time.Duration) (distances Series) {
	for _, fix := range fixes {
		if p, ok := t.At(fix.Time + offset); ok {
			distances = append(distances, p.Distance(fix))
		}
	}
	return distances
}

// Confirms returns the fixes that lie near the track, and do not jump against it from either neighbour.
// Nearness alone would let jumps of up to its own size pass, and those would then be every outage's drift.
func (t Track) Confirms(fixes Track, offset time.Duration) (confirmed Track) {
	const near, steady = 0.5, 0.1 // m, or three sigmas if that is more
	var covered, gaps Track
	for _, fix := range fixes {
		if p, ok := t.At(fix.Time + offset); ok {
			covered, gaps = append(covered, fix), append(gaps, Point{Position: p.Position.Sub(fix.Position), Sigma: math.Hypot(p.Sigma, fix.Sigma)})
		}
	}
	for i, fix := range covered {
		gap, up := gaps[i], earth.Up(fix.Position)
		within := func(other lie.Vec3, least float64) bool {
			return gap.Position.Sub(other).Cross(up).Norm() <= max(least, 3*gap.Sigma)
		}
		if within(lie.Vec3{}, near) && within(gaps[max(i-1, 0)].Position, steady) && within(gaps[min(i+1, len(gaps)-1)].Position, steady) {
			confirmed = append(confirmed, fix)
		}
	}
	return confirmed
}

// ClockOffset returns the offset, within a second, at which the track runs closest to the fixes.
// Only fixes taken on the move tell, so it goes by the mean of the distances, with wild ones capped.
func (t Track) ClockOffset(fixes Track) (best time.Duration) {
	var thinned Track
	for i := 0; i < len(fixes); i += 1 + len(fixes)/2000 {
		thinned = append(thinned, fixes[i])
	}
	limit, least := 3*t.Distances(thinned, 0).Quantile(0.75), math.Inf(1)
	for offset := -time.Second; offset <= time.Second; offset += 5 * time.Millisecond {
		distances := t.Distances(thinned, offset)
		for i := range distances {
			distances[i] = min(distances[i], limit)
		}
		if mean := distances.Mean(); mean < least {
			best, least = offset, mean
		}
	}
	return best
}
