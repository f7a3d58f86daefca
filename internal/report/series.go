package report

import (
	"math"
	"strconv"
)

// mostBuckets bounds a plot's size, whatever the length of the drive.
const mostBuckets = 3000

// Plot is a time plot. It keeps the least and the greatest value of each bucket of time, so that
// thinning hides no spike, and doubles its buckets' width whenever there are too many.
type Plot struct {
	Title  string
	Lines  []string
	Log    bool
	Dots   bool
	Bounds []float64

	width   float64
	buckets []bucket
}

type bucket struct {
	index     int
	low, high []float64
	lowFirst  []bool
}

func (b *bucket) merge(low, high []float64, lowFirst []bool) {
	for i := range b.low {
		if math.IsNaN(low[i]) { // this line has no value here
			continue
		}
		if math.IsNaN(b.low[i]) {
			b.low[i], b.high[i] = math.Inf(1), math.Inf(-1)
		}
		lower, higher := low[i] < b.low[i], high[i] > b.high[i]
		if lower || higher {
			b.lowFirst[i] = !lower || higher && lowFirst != nil && lowFirst[i]
		}
		b.low[i], b.high[i] = min(b.low[i], low[i]), max(b.high[i], high[i])
	}
}

func (p *Plot) add(t float64, values ...float64) {
	const finest = 0.02 // s
	p.width = max(p.width, finest)
	for len(p.buckets) >= mostBuckets {
		p.coarsen()
	}
	index, n := int(t/p.width), len(p.buckets)
	if n > 0 && index <= p.buckets[n-1].index {
		p.buckets[n-1].merge(values, values, nil)
		return
	}
	p.buckets = append(p.buckets, bucket{index, append([]float64{}, values...), append([]float64{}, values...), make([]bool, len(values))})
}

func (p *Plot) coarsen() {
	p.width *= 2
	kept := p.buckets[:0]
	for _, b := range p.buckets {
		if b.index /= 2; len(kept) > 0 && kept[len(kept)-1].index == b.index {
			kept[len(kept)-1].merge(b.low, b.high, b.lowFirst)
		} else {
			kept = append(kept, b)
		}
	}
	p.buckets = kept
}

// Data returns the columns that uPlot takes: the times, then each line.
func (p *Plot) Data() [][]Rounded {
	columns := make([][]Rounded, 1+len(p.Lines))
	for _, b := range p.buckets {
		for half := range 2 {
			columns[0] = append(columns[0], Rounded{(float64(b.index) + float64(half)/2) * p.width, 9})
			for i := range b.low {
				value := b.high[i]
				if b.lowFirst[i] == (half == 0) {
					value = b.low[i]
				}
				columns[i+1] = append(columns[i+1], Rounded{value, 4})
			}
		}
	}
	return columns
}

// Rounded is a number with only so many significant digits in JSON.
type Rounded struct {
	value  float64
	digits int
}

// MarshalJSON writes null for what JSON has no number for, which uPlot draws as a gap.
func (r Rounded) MarshalJSON() ([]byte, error) {
	if math.IsNaN(r.value) || math.IsInf(r.value, 0) {
		return []byte("null"), nil
	}
	return strconv.AppendFloat(nil, r.value, 'g', r.digits, 64), nil
}

// Points is places in the track's plot. It keeps every second one whenever there are too many.
type Points struct {
	kept         [][3]float64 // east, north, time
	seen, stride int
}

func (p *Points) add(east, north, t float64) {
	const most = 12_000
	if p.seen++; (p.seen-1)%max(p.stride, 1) != 0 {
		return
	}
	if p.kept = append(p.kept, [3]float64{east, north, t}); len(p.kept) == most {
		for i := range most / 2 {
			p.kept[i] = p.kept[2*i]
		}
		p.kept, p.stride = p.kept[:most/2], 2*max(p.stride, 1)
	}
}

// Data returns the points, to the centimetre.
func (p *Points) Data() [][3]float64 {
	points := make([][3]float64, len(p.kept))
	for i, point := range p.kept {
		for k, v := range point {
			points[i][k] = math.Round(100*v) / 100
		}
	}
	return points
}
