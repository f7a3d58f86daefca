package infer

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/ct-eskf/ct_eskf/internal/mapping"
)

// isIncrement goes by the name or the title, since a small rate could be in any unit.
func (t triple) isIncrement() bool {
	key, unit := t.words[t.fields[0]].key, t.words[t.fields[0]].unit
	return strings.Contains(key, "dtheta") || strings.Contains(key, "dvel") || strings.Contains(key, "delta") || unit == "m/s"
}

// gyroUnit takes the factor that the turns show, or 0.
func (w *work) gyroUnit(gyro triple, factor float64, r *Reading) (unit, why string) {
	const (
		tolerance   = 0.35
		fastestTurn = 8 // rad/s, over a bin
	)
	units, period := []string{"rad/s", "deg/s", "0.001 rad/s", "0.001 deg/s"}, 1.0
	if gyro.isIncrement() {
		units, period = []string{"rad", "deg"}, w.series(gyro.Source, gyro.fields[0]).period()
	}
	titled := gyro.words[gyro.fields[0]].unit
	if factor > 0 {
		factor *= period
		unit, found := nearestUnit(mapping.Gyro, factor, tolerance, units...)
		if !found {
			unit = fmt.Sprintf("%.4g %s", factor*180/math.Pi, units[1])
			r.ask("its gyro is in no usual unit, so the factor "+unit+" was measured from the fixes' turns", "check the unit of its stamp, and put the data sheet's factor into imu.fields")
		}
		return unit, fmt.Sprintf("it then turns %.2f times as far as the fixes' course", mapping.Item{Role: mapping.Gyro, Unit: unit}.Factor()/factor)
	}
	switch fastest := w.size(gyro, 0.99) / period; {
	case slices.Contains(units, titled):
		return titled, "by its title"
	case fastest > fastestTurn:
		r.ask(fmt.Sprintf("its gyro reads up to %.3g, too much for %s, so it is taken to be in %s", fastest, units[0], units[1]), "if it is in counts, put the factor into imu.fields")
		return units[1], ""
	}
	r.ask("no turns of the fixes' track show the gyro's unit, so it is taken to be in "+units[0], "if it is in "+units[1]+", say so in imu.fields")
	return units[0], ""
}

func (w *work) accelUnit(accel triple, r *Reading) (unit, why string) {
	const tolerance = 0.12
	size, titled := w.size(accel, 0.5), accel.words[accel.fields[0]].unit
	why = fmt.Sprintf("gravity reads %.4g", size)
	if period := w.series(accel.Source, accel.fields[0]).period(); accel.isIncrement() && math.Abs(math.Log(size/period/mapping.Gravity)) < 2*tolerance {
		return "m/s", why + " in each sample"
	}
	if unit, found := nearestUnit(mapping.Accel, mapping.Gravity/size, tolerance, "m/s^2", "g", "mg", "ft/s^2", "0.001 m/s^2"); found {
		return unit, why
	} else if titled == "m/s^2" && size < mapping.Gravity {
		r.ask(why+" m/s², so it may have been removed", "give the raw acceleration")
		return titled, why
	}
	counts := math.Exp2(math.Round(math.Log2(size))) // a chip's range is a power of two
	if math.Abs(math.Log(counts/size)) > tolerance {
		counts = size
	}
	r.ask(fmt.Sprintf("%s, which fits no usual unit, so %.5g counts are taken for 1 g", why, counts), "put the data sheet's factor into "+r.Sensor.FieldsParameter())
	return fmt.Sprintf("%.7g g", 1/counts), why
}
