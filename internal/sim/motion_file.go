package sim

import (
	"compress/gzip"
	"encoding/csv"
	"errors"
	"fmt"
	"io"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"github.com/ct-eskf/ct_eskf/core/lie"
)

// MotionWheelDelay is how late the wheels of a Motion are by themselves, in seconds: each twist is a mean of the 50 ms before.
const MotionWheelDelay = 0.025

const (
	motionSuffix = ".csv.gz"
	motionHeader = "t,x,y,z,qx,qy,qz,qw,vx,vy,vz,gyro_x,gyro_y,gyro_z,accel_x,accel_y,accel_z,wheel_vx,wheel_vy,wheel_turn"
	rowSpacing   = 0.01 // s
	rowsPerTwist = 5
)

// Motion is a vehicle's recorded motion, with exact sensors, in a flat world that does not turn.
// Nothing changes it, so many drives may share one.
type Motion struct {
	Vehicle Vehicle

	rows       []row
	twists     []lie.Vec3 // forward speed, sideways speed and yaw rate
	firstTwist int        // its row
}

type row struct {
	position, velocity lie.Vec3
	attitude           lie.Mat3
	gyro, accel        lie.Vec3 // means over the time around the row's
}

// ReadMotion reads one of MotionFiles. The file's name says which vehicle it is of.
func ReadMotion(path string) (*Motion, error) {
	name := strings.TrimRight(strings.TrimSuffix(filepath.Base(path), motionSuffix), "0123456789")
	at := slices.IndexFunc(Vehicles, func(v Vehicle) bool { return v.Name == name })
	if at < 0 {
		return nil, fmt.Errorf("%s: no vehicle is named %q", path, name)
	}
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	m := &Motion{Vehicle: Vehicles[at]}
	if err := m.read(file); err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	return m, nil
}

func (m *Motion) read(file io.Reader) error {
	text, err := gzip.NewReader(file)
	if err != nil {
		return err
	}
	records, err := csv.NewReader(text).ReadAll()
	if err != nil {
		return err
	}
	if len(records) == 0 || strings.Join(records[0], ",") != motionHeader {
		return errors.New("the columns are not " + motionHeader)
	}
	for i, record := range records[1:] {
		if err := m.add(record); err != nil {
			return fmt.Errorf("line %d: %w", i+2, err)
		}
	}
	if len(m.twists) < 2 {
		return errors.New("it has fewer than two wheel twists")
	}
	return nil
}

func (m *Motion) add(record []string) (err error) {
	v := make([]float64, len(record))
	for i, text := range record {
		if v[i], err = strconv.ParseFloat(text, 64); err != nil {
			return err
		}
	}
	vec := func(at int) lie.Vec3 { return lie.Vec3{X: v[at], Y: v[at+1], Z: v[at+2]} }
	if math.Abs(v[0]/rowSpacing-float64(len(m.rows))) > 0.01 {
		return errors.New("the rows are not at 100 Hz from zero on")
	}
	if twist := vec(17); twist.Finite() {
		if len(m.twists) == 0 {
			m.firstTwist = len(m.rows)
		}
		if len(m.rows) != m.firstTwist+rowsPerTwist*len(m.twists) {
			return errors.New("the wheel twists are not at 20 Hz")
		}
		m.twists = append(m.twists, twist)
	}
	// The file's seven digits leave a quaternion short of unit length.
	q := lie.Quat{X: v[4], Y: v[5], Z: v[6], W: v[7]}
	norm := q.Norm()
	q = lie.Quat{X: q.X / norm, Y: q.Y / norm, Z: q.Z / norm, W: q.W / norm}
	m.rows = append(m.rows, row{position: vec(1), velocity: vec(8), attitude: q.Mat(), gyro: vec(11), accel: vec(14)})
	return nil
}

// Duration returns its length in seconds.
func (m *Motion) Duration() float64 { return float64(len(m.rows)-1) * rowSpacing }

// Rover returns the vehicle with the sensors of Rover, each in its place, and encoders that give the whole twist.
func (m *Motion) Rover() Scenario {
	s := Rover()
	s.Motion, s.IMU.Lever, s.Antenna = m, m.Vehicle.IMU, m.Vehicle.Antenna
	s.Wheels.Encoders, s.Wheels.YawRateSigma, s.Wheels.ThreeAxis = true, 0.005, m.Vehicle.Sideways
	return s
}
