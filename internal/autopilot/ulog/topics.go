package ulog

import (
	"math"
	"time"

	"github.com/ct-eskf/ct_eskf/core/lie"
	"github.com/ct-eskf/ct_eskf/internal/autopilot/reading"
)

const (
	gauss       = 1e-4          // T
	invalidTime = math.MaxInt32 // as a relative timestamp
)

// decoder emits the readings in a message that fits its layout.
type decoder func(message []byte)

// decoderOf returns nil for a topic that is of no use, or lacks a field that it needs.
func (p *parser) decoderOf(topic string, l *layout, source reading.Source) decoder {
	s := stream{p, source, l.column("timestamp"), l.column("timestamp_sample")}
	if !s.published.Present() {
		return nil
	}
	switch topic {
	case "sensor_combined":
		return s.combined(l)
	case "vehicle_gps_position":
		return s.gnss(l)
	case "sensor_gps":
		s.source.Fallback = true
		return s.gnss(l)
	case "vehicle_magnetometer":
		return s.magnetometer(l)
	case "vehicle_air_data":
		return s.airData(l)
	case "vehicle_attitude":
		return s.attitude(l)
	case "vehicle_global_position":
		return s.globalPosition(l)
	}
	return nil
}

// stream is one instance of a topic.
type stream struct {
	*parser
	source             reading.Source
	published, sampled reading.Column
}

// begin empties the parser's one reading, and times it. Some drivers leave the time of sampling at 0.
func (s *stream) begin(kind reading.Kind, message []byte) *reading.Reading {
	at := reading.Microseconds(s.published.In(message))
	if sampled := reading.Microseconds(s.sampled.In(message)); sampled > 0 && sampled <= at && at-sampled < time.Second {
		at = sampled
	}
	s.current = reading.Reading{Kind: kind, Source: s.source, Time: at}
	return &s.current
}

func (s stream) combined(l *layout) decoder {
	gyro, accelerometer := l.array("gyro_rad"), l.array("accelerometer_m_s2")
	accelerometerTime := l.column("accelerometer_timestamp_relative")
	field, height := l.array("magnetometer_ga"), l.column("baro_alt_meter")
	fields := passenger{stream: s, relative: l.column("magnetometer_timestamp_relative")}
	heights := passenger{stream: s, relative: l.column("baro_timestamp_relative")}
	if !gyro.Present() || !accelerometer.Present() {
		return nil
	}
	return func(m []byte) {
		if accelerometerTime.In(m) != invalidTime {
			r := s.begin(reading.IMU, m)
			r.Rate, r.Vector = gyro.In(m), accelerometer.In(m)
			s.emit(r)
		}
		if r := fields.fresh(reading.Field, m); r != nil && field.Present() {
			r.Vector = field.In(m).Scale(gauss)
			s.emit(r)
		}
		if r := heights.fresh(reading.Pressure, m); r != nil && height.Present() {
			r.Pascals = standardPressure(height.In(m))
			s.emit(r)
		}
	}
}

// passenger is a slower sensor whose latest sample old versions repeat in each sensor_combined.
type passenger struct {
	stream
	relative reading.Column
	last     time.Duration
}

// fresh begins a reading, or returns nil if the message has no new sample.
func (p *passenger) fresh(kind reading.Kind, message []byte) *reading.Reading {
	relative := p.relative.In(message)
	if !p.relative.Present() || relative == invalidTime {
		return nil
	}
	at := reading.Microseconds(p.published.In(message) + relative)
	if at == p.last {
		return nil
	}
	r := p.begin(kind, message)
	r.Time, r.Fallback, p.last = at, true, at
	return r
}

// standardPressure undoes the standard atmosphere, by which PX4 made a height of the pressure.
func standardPressure(height float64) float64 {
	const seaLevel, lapse, kelvin, exponent = 101325, 0.0065, 288.15, 5.25588
	return seaLevel * math.Pow(1-lapse*height/kelvin, exponent)
}

func (s stream) magnetometer(l *layout) decoder {
	field := l.array("magnetometer_ga")
	if !field.Present() {
		return nil
	}
	return func(m []byte) {
		r := s.begin(reading.Field, m)
		r.Vector = field.In(m).Scale(gauss)
		s.emit(r)
	}
}

func (s stream) airData(l *layout) decoder {
	pressure := l.column("baro_pressure_pa")
	return func(m []byte) {
		r := s.begin(reading.Pressure, m)
		r.Pascals = pressure.In(m)
		s.emit(r)
	}
}

func (s stream) attitude(l *layout) decoder {
	w, x, y, z := l.element("q", 0), l.element("q", 1), l.element("q", 2), l.element("q", 3)
	return func(m []byte) {
		r := s.begin(reading.Attitude, m)
		r.Rotation = lie.Quat{W: w.In(m), X: x.In(m), Y: y.In(m), Z: z.In(m)}
		s.emit(r)
	}
}

func (s stream) globalPosition(l *layout) decoder {
	place := placeColumns{l.column("lat"), l.column("lon"), l.column("alt"), l.column("eph"), l.column("epv")}
	valid, heightValid := l.column("lat_lon_valid"), l.column("alt_valid")
	return func(m []byte) {
		if valid.Denies(m) {
			return
		}
		r := s.begin(reading.Estimate, m)
		if r.Place = place.in(m); heightValid.Denies(m) {
			r.AboveSea = math.NaN()
		}
		s.emit(r)
	}
}
