package dataflash

import (
	"math"
	"time"

	"github.com/ct-eskf/ct_eskf/core/lie"
	"github.com/ct-eskf/ct_eskf/internal/autopilot/reading"
)

const (
	milligauss = 1e-7 // T
	degree     = math.Pi / 180
)

// decoder emits the reading in a record of its format.
type decoder func(record []byte)

// decoderOf returns nil for records that are of no use, or lack a column that they need.
func (p *parser) decoderOf(f *format) decoder {
	s := stream{parser: p, format: f, microseconds: f.column("TimeUS").Or(f.column("TimeMS").Times(1e3))}
	if last := f.name[len(f.name)-1]; last >= '1' && last <= '3' { // old versions name each instance
		s.named = last - '1'
	}
	switch f.name {
	case "PARM":
		return p.parameters(f)
	case "FMTU":
		return p.units(f)
	case "DSF":
		return p.drops(f)
	case "IMU", "IMU2", "IMU3":
		return s.imu()
	case "ACC", "ACC1", "ACC2", "ACC3":
		return s.rawAccelerometer()
	case "GYR", "GYR1", "GYR2", "GYR3":
		return s.rawGyro()
	case "GPS", "GPS2":
		return s.gnss()
	case "GPA", "GPA2":
		return s.accuracies()
	case "MAG", "MAG2", "MAG3":
		return s.magnetometer()
	case "BARO", "BAR2", "BAR3":
		return s.barometer()
	case "ATT":
		return s.attitude()
	case "POS":
		return s.position()
	}
	return nil
}

// stream is the records of one format.
type stream struct {
	*parser
	*format
	microseconds reading.Column
	named        uint8 // the instance, by the format's name
}

// begin empties the parser's one reading, and times it. It returns nil for an instance that is passed over.
func (s *stream) begin(kind reading.Kind, record []byte) *reading.Reading {
	instance := float64(s.named) + s.instance.In(record)
	if !(instance >= 0 && instance < reading.MaxInstances) {
		return nil
	}
	s.current = reading.Reading{Kind: kind, Time: reading.Microseconds(s.microseconds.In(record))}
	s.current.Instance = uint8(instance)
	if s.current.Time-s.fix.Time > accuraciesWithin {
		s.releaseFix()
	}
	return &s.current
}

func (s stream) imu() decoder {
	gyro, accelerometer := s.triple("GyrX", "GyrY", "GyrZ"), s.triple("AccX", "AccY", "AccZ")
	gyroHealth, accelerometerHealth := s.column("GH").Or(s.column("GyHlt")), s.column("AH").Or(s.column("AcHlt"))
	if !gyro.Present() || !accelerometer.Present() {
		return nil
	}
	return func(m []byte) {
		if r := s.begin(reading.IMU, m); r != nil && !gyroHealth.Denies(m) && !accelerometerHealth.Denies(m) {
			r.Rate, r.Vector = gyro.In(m), accelerometer.In(m)
			s.emit(r)
		}
	}
}

// rawSample is an accelerometer's latest, which goes with the gyro's next.
type rawSample struct {
	time  time.Duration
	value lie.Vec3
}

func (s stream) rawAccelerometer() decoder {
	s.microseconds = s.column("SampleUS").Or(s.microseconds)
	accelerometer := s.triple("AccX", "AccY", "AccZ")
	if !accelerometer.Present() {
		return nil
	}
	return func(m []byte) {
		if r := s.begin(reading.IMU, m); r != nil {
			s.accelerations[r.Instance] = rawSample{r.Time, accelerometer.In(m)}
		}
	}
}

func (s stream) rawGyro() decoder {
	const together = 20 * time.Millisecond
	s.microseconds = s.column("SampleUS").Or(s.microseconds)
	gyro := s.triple("GyrX", "GyrY", "GyrZ")
	if !gyro.Present() {
		return nil
	}
	return func(m []byte) {
		r := s.begin(reading.IMU, m)
		if r == nil {
			return
		}
		if latest := s.accelerations[r.Instance]; latest.time > 0 && (r.Time-latest.time).Abs() < together {
			r.Rate, r.Vector, r.Fallback = gyro.In(m), latest.value, true
			s.emit(r)
		}
	}
}

func (s stream) magnetometer() decoder {
	field, health := s.triple("MagX", "MagY", "MagZ"), s.column("Health")
	if !field.Present() {
		return nil
	}
	return func(m []byte) {
		if r := s.begin(reading.Field, m); r != nil && !health.Denies(m) {
			r.Vector = field.In(m).Scale(milligauss)
			s.emit(r)
		}
	}
}

func (s stream) barometer() decoder {
	pressure, health := s.column("Press"), s.column("Health").Or(s.column("H"))
	return func(m []byte) {
		if r := s.begin(reading.Pressure, m); r != nil && !health.Denies(m) {
			r.Pascals = pressure.In(m)
			s.emit(r)
		}
	}
}

func (s stream) attitude() decoder {
	angles := s.triple("Roll", "Pitch", "Yaw")
	if !angles.Present() {
		return nil
	}
	return func(m []byte) {
		if r := s.begin(reading.Attitude, m); r != nil {
			r.Rotation = lie.FromRPY(angles.In(m).Scale(degree)).Quat()
			s.emit(r)
		}
	}
}

func (s stream) position() decoder {
	latitude, longitude, height := s.column("Lat"), s.column("Lng"), s.column("Alt")
	return func(m []byte) {
		if r := s.begin(reading.Estimate, m); r != nil {
			r.Latitude, r.Longitude, r.AboveSea = latitude.In(m), longitude.In(m), height.In(m)
			s.emit(r)
		}
	}
}
