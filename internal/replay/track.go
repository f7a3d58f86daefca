package replay

import (
	"encoding/binary"
	"io"
	"math"
	"math/bits"
	"strconv"
	"time"

	"github.com/ct-eskf/ct_eskf/core/lie"
	"github.com/ct-eskf/ct_eskf/internal/utm"
	"github.com/ct-eskf/ct_eskf/node"
)

const (
	// poseColumns begin the CSV of every release.
	poseColumns = "stamp,latitude,longitude,altitude,x,y,z,qx,qy,qz,qw,vx,vy,vz,sigma_x,sigma_y,sigma_z,sigma_roll,sigma_pitch,sigma_yaw"
	csvHeader   = poseColumns + ",ready,resets"

	utmColumns   = ",utm_easting,utm_northing,utm_epsg,utm_convergence"
	datumColumns = ",datum_latitude,datum_longitude,datum_altitude"
)

// CSV returns a function that writes a row for each estimate, after a header.
// Its readers know no comments, so the datum takes columns, and only where a survey has been asked for.
func CSV(w io.Writer, s *Survey) func(*node.Estimate) error {
	header, withDatum := csvHeader, s.asked()
	if s.UTM {
		header += utmColumns
	}
	if withDatum {
		header += datumColumns
	}
	r := row{text: []byte(header + "\n"), separator: ','}
	return func(e *node.Estimate) error {
		m := &e.Odometry
		r.stamp(m.Stamp.SinceEpoch())
		r.add(10, e.Latitude, e.Longitude)
		r.add(5, e.Altitude)
		r.pose(e)
		v := lie.Quat(m.Pose.Orientation).Mat().Apply(lie.Vec3(m.Twist.Linear))
		r.add(5, v.X, v.Y, v.Z)
		for i := range 6 {
			r.add(7, math.Sqrt(m.Pose.Covariance[7*i]))
		}
		r.flag(e.Ready)
		r.count(e.Resets)
		if s.UTM {
			r.utm(e, s.datumOf(e))
		}
		if withDatum {
			r.datum(s.datumOf(e))
		}
		return r.end(w)
	}
}

// TUM returns a function that writes each estimate as a line of a TUM trajectory.
// A comment gives the datum, above the first line that is georeferenced.
func TUM(w io.Writer, s *Survey) func(*node.Estimate) error {
	r := row{separator: ' '}
	commented := false
	return func(e *node.Estimate) error {
		if datum := s.datumOf(e); datum != nil && !commented {
			r.text, commented = append(r.text, datum.Comment()...), true
		}
		r.stamp(e.Odometry.Stamp.SinceEpoch())
		r.pose(e)
		return r.end(w)
	}
}

type row struct {
	text      []byte
	separator byte
}

func (r *row) pose(e *node.Estimate) {
	p, q := e.Odometry.Pose.Position, e.Odometry.Pose.Orientation
	r.add(5, p.X, p.Y, p.Z)
	r.add(9, q.X, q.Y, q.Z, q.W)
}

func (r *row) utm(e *node.Estimate, datum *Datum) {
	if datum == nil {
		r.missing(4)
		return
	}
	zone := utm.ZoneOf(datum.Latitude, datum.Longitude)
	easting, northing, convergence := zone.Project(e.Latitude, e.Longitude)
	r.add(5, easting, northing)
	r.count(zone.EPSG())
	r.add(9, convergence)
}

func (r *row) datum(d *Datum) {
	if d == nil {
		r.missing(3)
		return
	}
	r.add(10, d.Latitude, d.Longitude)
	r.add(5, d.Altitude)
}

func (r *row) missing(cells int) {
	for range cells {
		r.text = append(append(r.text, r.separator), "NaN"...)
	}
}

func (r *row) count(n int) { r.text = strconv.AppendInt(append(r.text, r.separator), int64(n), 10) }

func (r *row) flag(set bool) {
	if set {
		r.count(1)
	} else {
		r.count(0)
	}
}

func (r *row) stamp(t time.Duration) { r.fixed(int64(t), 9) }

// add is several times as fast as strconv, which would otherwise take most of a replay's time.
func (r *row) add(decimals int, values ...float64) {
	scale := float64(powersOfTen[decimals])
	for _, v := range values {
		r.text = append(r.text, r.separator)
		if scaled := v * scale; math.Abs(scaled) < 1e15 {
			r.fixed(int64(scaled+math.Copysign(0.5, scaled)), decimals)
		} else {
			r.text = strconv.AppendFloat(r.text, v, 'g', -1, 64)
		}
	}
}

// fixed appends n / 10^decimals, for up to ten decimals.
func (r *row) fixed(n int64, decimals int) {
	text, size := r.text, uint64(n)
	if n < 0 {
		text, size = append(text, '-'), -size
	}
	unit := powersOfTen[decimals]
	whole, fraction := size/unit, size%unit
	switch {
	case whole < 10:
		text = append(text, '0'+byte(whole))
	case whole < 1e8:
		digits := eightDigits(whole)
		text = appendDigits(text, digits, 8-bits.TrailingZeros64(digits)/8)
	default:
		text = strconv.AppendUint(text, whole, 10)
	}
	text = append(text, '.')
	if decimals > 8 {
		text = appendDigits(text, eightDigits(fraction/1e8), decimals-8)
		fraction, decimals = fraction%1e8, 8
	}
	r.text = appendDigits(text, eightDigits(fraction), decimals)
}

var powersOfTen = [...]uint64{1, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10}

// eightDigits returns those of n, a byte each and the first lowest. It splits n in two, then both halves at once, then all four.
func eightDigits(n uint64) uint64 {
	n = n/1e4 | n%1e4<<32
	high := n * 10486 >> 20 & 0x7f_0000007f // each half over 100
	n = high | (n-100*high)<<16
	high = n * 103 >> 10 & 0xf_000f_000f_000f // each quarter over 10
	return high | (n-10*high)<<8
}

// appendDigits appends the last so many of eight digits.
func appendDigits(text []byte, digits uint64, count int) []byte {
	const zeros = 0x30303030_30303030
	return binary.LittleEndian.AppendUint64(text, (digits|zeros)>>(8*(8-count)))[:len(text)+count]
}

func (r *row) end(w io.Writer) error {
	r.text = append(r.text, '\n')
	_, err := w.Write(r.text)
	r.text = r.text[:0]
	return err
}
