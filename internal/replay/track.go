package replay

import (
	"io"
	"math"
	"strconv"
	"time"

	"github.com/ct-eskf/ct_eskf/core/lie"
	"github.com/ct-eskf/ct_eskf/node"
)

const (
	// poseColumns begin the CSV of every release.
	poseColumns = "stamp,latitude,longitude,altitude,x,y,z,qx,qy,qz,qw,vx,vy,vz,sigma_x,sigma_y,sigma_z,sigma_roll,sigma_pitch,sigma_yaw"
	csvHeader   = poseColumns + ",ready,resets\n"
)

// CSV returns a function that writes a row for each estimate, after a header.
func CSV(w io.Writer) func(*node.Estimate) error {
	r := row{text: []byte(csvHeader), separator: ','}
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
		return r.end(w)
	}
}

// TUM returns a function that writes each estimate as a line of a TUM trajectory.
func TUM(w io.Writer) func(*node.Estimate) error {
	r := row{separator: ' '}
	return func(e *node.Estimate) error {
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
	scale := math.Pow10(decimals)
	for _, v := range values {
		r.text = append(r.text, r.separator)
		if scaled := v * scale; math.Abs(scaled) < 1e15 {
			r.fixed(int64(scaled+math.Copysign(0.5, scaled)), decimals)
		} else {
			r.text = strconv.AppendFloat(r.text, v, 'g', -1, 64)
		}
	}
}

// fixed appends n / 10^decimals.
func (r *row) fixed(n int64, decimals int) {
	size := uint64(n)
	if n < 0 {
		r.text = append(r.text, '-')
		size = -size
	}
	var digits [24]byte // an int64 has 19
	at := len(digits)
	for ; decimals >= 2; decimals -= 2 { // in pairs, since each division waits for the one before
		pair := size % 100
		at, size = at-2, size/100
		digits[at], digits[at+1] = '0'+byte(pair/10), '0'+byte(pair%10)
	}
	if decimals == 1 {
		at--
		digits[at], size = '0'+byte(size%10), size/10
	}
	at--
	digits[at] = '.'
	for first := true; first || size > 0; first = false {
		at--
		digits[at], size = '0'+byte(size%10), size/10
	}
	r.text = append(r.text, digits[at:]...)
}

func (r *row) end(w io.Writer) error {
	r.text = append(r.text, '\n')
	_, err := w.Write(r.text)
	r.text = r.text[:0]
	return err
}
