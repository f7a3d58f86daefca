package infer

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/ct-eskf/ct_eskf/internal/mapping"
)

func (w *work) wheels(s *Source) (*Reading, error) {
	named := w.Settings[mapping.Wheels].Named && !s.IsTable()
	fields := s.numbers(leftWheel, rightWheel)
	if fields == nil {
		fields = s.numbers(wheelSpeed)
	}
	if fix := w.found[mapping.Fix]; fields == nil && (named || wheelSource.MatchString(s.Topic.Name)) && (fix == nil || fix.Source != s) {
		fields = s.numbers(ownSpeed)
	}
	if fields == nil || w.series(s, fields[0]).values == 0 {
		return nil, nil
	}
	r := &Reading{Source: s}
	factor := w.speedFactor(s, fields...)
	unit, why := speedUnit(factor, s.words[fields[0]].unit)
	switch {
	case unit != "":
	case math.IsNaN(factor):
		unit = "m/s"
		r.ask("no fixes show the unit of the wheels' speed, so it is taken to be in m/s", "if it is not, say so in odometry.fields")
	default:
		unit = fmt.Sprintf("%.4g m/s", math.Abs(factor))
		r.ask("the wheels' speed is in no usual unit, so the factor "+unit+" was measured from the fixes", "check that it is a speed, and put the true factor into odometry.fields")
	}
	item := s.item(mapping.Speed, unit, fields...)
	for i := 0; factor < 0 && i < len(fields); i++ {
		item.Fields[i] = "-" + item.Fields[i]
	}
	r.add(item, why)
	return r, nil
}

// magnetometer gives it the gyro's axes. The node checks those against the turns, if it is turned on.
func (w *work) magnetometer(s *Source) (*Reading, error) {
	const usualField, tolerance = 50e-6, 1.1 // T; the Earth's is within a factor of two of that
	all := s.triples(fieldNames, false)
	if len(all) == 0 {
		return nil, nil
	}
	size := w.size(all[0], 0.5)
	unit, found := nearestUnit(mapping.Field, usualField/size, tolerance, "T", "uT", "nT", "gauss", "mgauss")
	if !found {
		return nil, nil
	}
	r, why := &Reading{Source: s}, fmt.Sprintf("the field reads %.3g", size)
	frame := axes{{0, 1}, {1, 1}, {2, 1}}
	if own, known := w.gyroAxes(); known {
		frame, why = own, why+"; the gyro's axes are assumed"
	}
	r.add(mapping.Item{Role: mapping.Field, Fields: all[0].along(frame), Unit: unit}, why)
	return r, nil
}

func (w *work) gyroAxes() (frame axes, known bool) {
	imu := w.found[mapping.IMU]
	if imu == nil || !imu.Spec.Has(mapping.Gyro) {
		return frame, false
	}
	item, _ := imu.Spec.Item(mapping.Gyro)
	for _, t := range imu.Source.gyros() {
		for i, name := range item.Fields {
			name, negated := strings.CutPrefix(name, "-")
			if frame[i] = (axis{slices.Index(t.fields[:], t.Layout.Find(name)), 1}); negated {
				frame[i].sign = -1
			}
		}
		if !slices.ContainsFunc(frame[:], func(a axis) bool { return a.index < 0 }) {
			return frame, true
		}
	}
	return frame, false
}

func (w *work) barometer(s *Source) (*Reading, error) {
	const usualPressure, tolerance = 80e3, 0.5 // Pa; from sea level to 5 km
	field := s.numbers(pressureName)
	if field == nil {
		return nil, nil
	}
	typical := w.series(s, field[0]).typical()
	unit, found := nearestUnit(mapping.Pressure, usualPressure/typical, tolerance, "Pa", "hPa", "kPa")
	if !found {
		return nil, nil
	}
	r := &Reading{Source: s}
	r.add(s.item(mapping.Pressure, unit, field...), fmt.Sprintf("it is about %.5g", typical))
	return r, nil
}

// addStamp gives a message with no header the field that advances as its arrivals do. Without one, those are its stamps.
func (w *work) addStamp(r *Reading) {
	const tolerance = 0.1
	s := r.Source
	field := s.numbers(stampNames)
	if s.IsTable() || s.Layout.Find("header.stamp.sec") >= 0 || field == nil {
		return
	}
	points := w.series(s, field[0]).points
	if len(points) < 2 {
		return
	}
	first, last := points[0], points[len(points)-1]
	if unit, found := nearestUnit(mapping.Stamp, (last.time-first.time)/(last.first-first.first), tolerance, "s", "ms", "us", "ns"); found {
		r.add(s.item(mapping.Stamp, unit, field...), "it then keeps pace with the arrivals")
	}
}

// keepFirstInstance is for rows that take turns between two sensors of one kind, as an autopilot's do.
func (w *work) keepFirstInstance(r *Reading) error {
	field := r.Source.numbers(instanceNames)
	if field == nil {
		return nil
	}
	switch numbers := w.series(r.Source, field[0]); {
	case numbers.changes < 3 || numbers.most > 7 || !numbers.has(func(v float64) bool { return v == 0 || v == 1 }):
	case numbers.most == 1:
		r.add(mapping.Item{Role: mapping.Valid, Fields: []string{"-" + r.Source.Layout.Names[field[0]]}}, "of two sensors, number 0 is used")
	default:
		return fmt.Errorf("%s mixes the rows of several sensors, numbered in %s; keep those of one", r.Source.Topic.Name, r.Source.Layout.Names[field[0]])
	}
	return nil
}
