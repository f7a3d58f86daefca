package infer

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/ct-eskf/ct_eskf/core/lie"
	"github.com/ct-eskf/ct_eskf/internal/mapping"
)

// imu also finds the accelerometer, if that is apart from the gyro.
func (w *work) imu(pool []*Source) (*Reading, error) {
	var gyros, accels []triple
	for _, s := range pool {
		gyros = append(gyros, s.gyros()...)
	}
	if len(gyros) == 0 {
		return nil, nil
	}
	gyro := gyros[0]
	accels = gyro.accelerometers()
	for _, s := range w.Sources {
		if s != gyro.Source {
			accels = append(accels, s.accelerometers()...)
		}
	}
	at := slices.IndexFunc(accels, func(t triple) bool { return w.gravityIn(t) != lie.Vec3{} })
	switch empty := slices.IndexFunc(gyro.fields[:], func(field int) bool { return w.series(gyro.Source, field).values == 0 }); {
	case empty >= 0:
		return nil, gyro.errNoNumbers(gyro.fields[empty])
	case len(accels) == 0:
		return nil, fmt.Errorf("%s has a gyro, but no three names say that they are an accelerometer; give its file too, or set imu.fields, choosing among %s",
			gyro.Topic.Name, mapping.ListFields(gyro.Layout))
	case at < 0:
		return nil, fmt.Errorf("%s: %s show no gravity, so it has been removed or they hold no numbers; "+
			"give the raw acceleration, which reads 9.8 m/s² at rest, and which phones call total or uncalibrated",
			accels[0].Topic.Name, strings.Join(accels[0].names(accels[0].fields[:]...), ", "))
	}
	accel := accels[at]
	rates := &Reading{Sensor: mapping.IMU, Source: gyro.Source}
	forces := rates
	if accel.Source != gyro.Source {
		forces = &Reading{Sensor: mapping.Accelerometer, Source: accel.Source}
		w.found[mapping.Accelerometer] = forces
	}
	w.settleIMU(gyro, accel, rates, forces)
	if w.addStamp(rates); forces != rates {
		w.addStamp(forces)
	}
	return rates, w.keepFirstInstance(rates)
}

func (s *Source) errNoNumbers(field int) error {
	if s.IsTable() {
		return fmt.Errorf("%s: its column %s holds %q, which is no number; write plain numbers, and put any unit in the title", s.Topic.Name, s.Layout.Names[field], s.Examples[field])
	}
	return fmt.Errorf("%s: no message has a number in %s; check that its driver ran", s.Topic.Name, s.Layout.Names[field])
}

func (w *work) vectors(t triple) (all []lie.Vec3) {
	x, y, z := w.series(t.Source, t.fields[0]), w.series(t.Source, t.fields[1]), w.series(t.Source, t.fields[2])
	for i := range min(len(x.points), len(y.points), len(z.points)) {
		all = append(all, lie.Vec3{X: x.points[i].mean, Y: y.points[i].mean, Z: z.points[i].mean})
	}
	return all
}

func (w *work) size(t triple, share float64) float64 {
	var sizes []float64
	for _, v := range w.vectors(t) {
		sizes = append(sizes, v.Norm())
	}
	return quantile(sizes, share)
}

// gravityIn returns the mean of a vector, if that keeps to one direction, and otherwise zero.
func (w *work) gravityIn(t triple) (mean lie.Vec3) {
	const steady = 0.8
	all := w.vectors(t)
	for _, v := range all {
		mean = mean.Add(v.Scale(1 / float64(len(all))))
	}
	if size := w.size(t, 0.5); !(mean.Norm() > steady*size) {
		return lie.Vec3{}
	}
	return mean
}

// Only a vehicle that goes where it points can reach these.
const (
	turnsAgree = 0.7  // a correlation
	forcesHint = 0.15 // the share of the variance that is explained
	clearLead  = 0.2  // likewise
)

func (w *work) settleIMU(gyro, accel triple, rates, forces *Reading) {
	gravity := w.gravityIn(accel).Array()
	up := axis{slices.IndexFunc(gravity[:], func(g float64) bool {
		return math.Abs(g) == max(math.Abs(gravity[0]), math.Abs(gravity[1]), math.Abs(gravity[2]))
	}), 1}
	up.sign = math.Copysign(1, gravity[up.index])

	bends := bendsOf(w.motion())
	var turns pairs
	for _, b := range bends {
		turns.add(b.rate, w.series(gyro.Source, gyro.fields[up.index]).over(b), b.weight)
	}
	factor, correlation := turns.fit()
	handedness := math.Copysign(1, factor) * up.sign
	turnsTell := math.Abs(correlation) > turnsAgree
	if !turnsTell {
		factor, handedness, bends = 0, 1, nil
	}
	forcesAgree := forcesHint + 1/math.Sqrt(float64(len(bends))) // beyond what chance adds
	frame, explained := w.bestAxes(accel, up, handedness, true, bends)
	_, byBoth := w.bestAxes(accel, up, handedness, false, bends)
	// Some loggers count the yaw alone clockwise.
	if mirrored, share := w.bestAxes(accel, up, -handedness, false, bends); share > max(byBoth+clearLead, forcesAgree) {
		frame, explained = mirrored, share
		rates.ask("its yaw rate has the opposite sign to what its accelerometer's axes imply, so that alone is negated", "check the signs of the other two rates in imu.fields")
	}
	if explained < forcesHint {
		frame, _ = w.bestAxes(accel, up, handedness, true, nil)
	}
	gyroFrame := frame.times(frame.handedness())
	if turnsTell {
		gyroFrame[2].sign = math.Copysign(1, factor)
	}

	unit, why := w.gyroUnit(gyro, math.Abs(factor), rates)
	rates.add(mapping.Item{Role: mapping.Gyro, Fields: gyro.along(gyroFrame), Unit: unit}, why)
	unit, why = w.accelUnit(accel, forces)
	names := accel.along(frame)
	switch cure := "if that is wrong, order and negate the fields in " + forces.Sensor.FieldsParameter() + " and the gyro's so that they point forward, left and up"; {
	case !turnsTell:
		forces.ask(fmt.Sprintf("no turns of the fixes' track show the IMU's axes, so %s is taken to point forward and %s left", names[0], names[1]), cure)
	case explained < forcesAgree:
		forces.ask(fmt.Sprintf("the fixes' acceleration does not show which axis points forward, so %s is taken to", names[0]), cure)
	default:
		why += fmt.Sprintf("; these axes explain %.0f %% of the fixes' acceleration", 100*explained)
	}
	forces.add(mapping.Item{Role: mapping.Accel, Fields: names, Unit: unit}, why)
}

// bestAxes also returns the share of the fixes' acceleration that they explain. With no bends it returns the usual axes.
func (w *work) bestAxes(accel triple, up axis, handedness float64, trustsHandedness bool, bends []bend) (best axes, explained float64) {
	unit := mapping.Gravity / w.size(accel, 0.5)
	explained = math.Inf(-1)
	for _, a := range levelAxes(up) {
		if a.handedness() != handedness {
			continue
		}
		var forward, left pairs
		for _, b := range bends {
			forward.add(b.forward, unit*a[0].sign*w.series(accel.Source, accel.fields[a[0].index]).over(b), b.weight)
			left.add(b.left, unit*a[1].sign*w.series(accel.Source, accel.fields[a[1].index]).over(b), b.weight)
		}
		share := explainedShare(&forward, &left)
		if trustsHandedness { // slopes can hide the forward acceleration, and the sideways one then decides alone
			share = max(share, explainedShare(&left))
		}
		if share > explained {
			best, explained = a, share
		}
	}
	return best, explained
}
