package infer

import (
	"math"
	"slices"
	"strings"

	"github.com/ct-eskf/ct_eskf/internal/mapping"
)

// fewestLegs is the least number from which anything is concluded.
const fewestLegs = 8

// place is a fix, in metres east and north of the first.
type place struct{ time, east, north float64 }

// leg is the chord between two fixes, long enough for their noise to matter little.
type leg struct{ from, to, east, north float64 } // its times, and its mean velocity

func (l leg) speed() float64   { return math.Hypot(l.east, l.north) }
func (l leg) middle() float64  { return (l.from + l.to) / 2 }
func (l leg) bearing() float64 { return math.Atan2(l.east, l.north) }

// bend is the change from one leg to the next.
type bend struct {
	start, from, to, end float64 // the first leg's start, the two middles, and the second's end
	rate                 float64 // rad/s, to the left
	forward, left        float64 // m/s²
	weight               float64 // a slow leg's course is mostly noise
}

// motion returns the legs of the fixes' track, or none.
func (w *work) motion() []leg {
	if w.legs == nil {
		w.legs = legsOf(w.track())
	}
	return w.legs
}

func (w *work) track() (track []place) {
	const metresPerDegree = 111_200
	s, spec := w.Fixes, mapping.Spec{mapping.NewItem(mapping.Latitude, "latitude", ""), mapping.NewItem(mapping.Longitude, "longitude", "")}
	if fix := w.found[mapping.Fix]; fix != nil && !fix.Spec.Has(mapping.Message) {
		s, spec = fix.Source, fix.Spec
	} else if fix != nil {
		s, spec[0].Fields[0], spec[1].Fields[0] = fix.Source, fix.Spec[0].Fields[0]+".latitude", fix.Spec[0].Fields[0]+".longitude"
	}
	if s == nil {
		return nil
	}
	latitudes, degreesNorth := w.coordinate(s, spec, mapping.Latitude, 0)
	longitudes, degreesEast := w.coordinate(s, spec, mapping.Longitude, 1)
	var latitude0, longitude0 float64
	for _, p := range latitudes.points {
		latitude, longitude := degreesNorth(p.first), degreesEast(longitudes.at(p.time))
		if latitude == 0 || math.IsNaN(longitude) {
			continue
		}
		if len(track) == 0 {
			latitude0, longitude0 = latitude, longitude
		}
		east := math.Remainder(longitude-longitude0, 360) * metresPerDegree * math.Cos(latitude0*math.Pi/180)
		at := place{p.time, east, (latitude - latitude0) * metresPerDegree}
		if n := len(track); n == 0 || at.east != track[n-1].east || at.north != track[n-1].north {
			track = append(track, at)
		}
	}
	return track
}

// coordinate returns a latitude's or a longitude's values, and what turns one into degrees.
func (w *work) coordinate(s *Source, spec mapping.Spec, role mapping.Role, axis int) (*series, func(float64) float64) {
	item, _ := spec.Item(role)
	name, negated := strings.CutPrefix(item.Fields[0], "-")
	if letters, has := spec.Item(mapping.Hemisphere); has {
		letter := w.series(s, s.Layout.Find(letters.Fields[axis])).typical()
		negated = letter == 'S' || letter == 'W'
	}
	return w.series(s, s.Layout.Find(name)), func(value float64) float64 {
		if negated {
			return -math.Abs(item.Degrees(value))
		}
		return item.Degrees(value)
	}
}

func legsOf(track []place) []leg {
	const (
		shortest, longest = 2, 12 // s
		leastLength       = 0.5   // m
		overNoise         = 5
	)
	var kinks []float64
	for i := 2; i < len(track); i++ {
		a, b, c := track[i-2], track[i-1], track[i]
		share := (b.time - a.time) / (c.time - a.time)
		kinks = append(kinks, math.Hypot(a.east+share*(c.east-a.east)-b.east, a.north+share*(c.north-a.north)-b.north))
	}
	length, legs := max(overNoise*quantile(kinks, 0.5), leastLength), []leg{}
	for start, i := 0, 1; i < len(track); i++ {
		a, b := track[start], track[i]
		switch duration := b.time - a.time; {
		case duration > longest:
			start = i
		case duration > 0.95*shortest && math.Hypot(b.east-a.east, b.north-a.north) > length:
			if l := (leg{a.time, b.time, (b.east - a.east) / duration, (b.north - a.north) / duration}); l.followsFrom(track[start : i+1]) {
				legs = append(legs, l)
			}
			start = i
		}
	}
	return legs
}

// followsFrom reports whether fixes advance along a leg as a vehicle does, and not by a jump.
func (l leg) followsFrom(fixes []place) bool {
	const mostAside = 0.3 // of its length
	first := fixes[0]
	return !slices.ContainsFunc(fixes, func(p place) bool {
		since := p.time - first.time
		return math.Hypot(p.east-first.east-l.east*since, p.north-first.north-l.north*since) > mostAside*l.speed()*(l.to-l.from)
	})
}

// bendsOf leaves out those where the vehicle may have begun to reverse, or a fix has jumped.
func bendsOf(legs []leg) (bends []bend) {
	const sharpest, hardest = 2, 8 // rad, and m/s²
	for i := 1; i < len(legs); i++ {
		a, b := legs[i-1], legs[i]
		turn, duration := math.Remainder(a.bearing()-b.bearing(), 2*math.Pi), b.middle()-a.middle()
		next := bend{a.from, a.middle(), b.middle(), b.to, turn / duration, (b.speed() - a.speed()) / duration, (a.speed() + b.speed()) / 2 * turn / duration, min(a.speed(), b.speed())}
		if a.to == b.from && math.Abs(turn) < sharpest && math.Hypot(next.forward, next.left) < hardest {
			bends = append(bends, next)
		}
	}
	return bends
}

// speedFactor returns the factor that turns the mean of some fields into the fixes' speed, or NaN.
func (w *work) speedFactor(s *Source, fields ...int) float64 {
	var ratios []float64
	for _, l := range w.motion() {
		sum := 0.0
		for _, field := range fields {
			sum += w.series(s, field).mean(l.from, l.to)
		}
		if sum != 0 && !math.IsNaN(sum) {
			ratios = append(ratios, l.speed()*float64(len(fields))/sum)
		}
	}
	if len(ratios) < fewestLegs {
		return math.NaN()
	}
	return quantile(ratios, 0.5)
}

// nearestUnit returns the unit whose size is nearest to a factor, if that is within a tolerance, as a share.
func nearestUnit(role mapping.Role, factor, tolerance float64, units ...string) (nearest string, found bool) {
	for _, unit := range units {
		if miss := math.Abs(math.Log(mapping.Item{Role: role, Unit: unit}.Factor() / factor)); miss < tolerance {
			nearest, tolerance, found = unit, miss, true
		}
	}
	return nearest, found
}
