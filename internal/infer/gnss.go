package infer

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/ct-eskf/ct_eskf/internal/mapping"
)

func (s *Source) item(role mapping.Role, unit string, fields ...int) mapping.Item {
	return mapping.Item{Role: role, Fields: s.names(fields...), Unit: unit}
}

func (w *work) fix(s *Source) (*Reading, error) {
	place := s.numbers(latitudeNames, longitudeNames)
	if place == nil {
		return nil, nil
	}
	r := &Reading{Source: s}
	latitudes, longitudes := w.series(s, place[0]), w.series(s, place[1])
	for _, field := range place {
		if w.series(s, field).values == 0 && s.IsTable() && s.Examples[field] != "" {
			return nil, s.errNoNumbers(field)
		}
	}
	unit, why, err := placeUnit(latitudes, longitudes, r)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", s.Topic.Name, err)
	}
	r.add(s.item(mapping.Latitude, unit, place[0]), why)
	r.add(s.item(mapping.Longitude, unit, place[1]), "")
	if north, east := s.one(northLetter), s.one(eastLetter); north >= 0 && east >= 0 {
		r.add(s.item(mapping.Hemisphere, "", north, east), "")
	} else if unit == mapping.NMEAUnit && latitudes.typical() > 0 && longitudes.typical() > 0 {
		r.ask("nothing gives the hemispheres, so the fixes are taken to be north and east", "for south or west, put a minus before that field in gnss_fix.fields")
	}
	lengthUnit := w.addAltitude(r, unit)
	w.addErrors(r, lengthUnit)
	w.addStatus(r, latitudes)
	if 2*latitudes.holds > latitudes.changes && 2*longitudes.holds > longitudes.changes {
		r.add(mapping.Item{Role: mapping.Once}, "the rows repeat the receiver's latest values")
	}
	return r, nil
}

const tenMillionths = "1e-7 deg"

func placeUnit(latitudes, longitudes *series, r *Reading) (unit, why string, err error) {
	latitude, longitude := math.Abs(latitudes.typical()), math.Abs(longitudes.typical())
	hasMinutes := func(v float64) bool { return math.Mod(math.Abs(v), 100) >= 60 }
	hasFraction := func(v float64) bool { return v != math.Trunc(v) }
	why = fmt.Sprintf("it is about %.6g", latitudes.typical())
	switch {
	case math.IsNaN(latitude + longitude):
		return "deg", "it has no fix to tell by", nil
	case latitude < math.Pi/2 && longitude < math.Pi: // in degrees, that is open sea
		return "rad", why, nil
	case latitude <= 90 && longitude <= 360:
		return "deg", why, nil
	case latitude <= 9000 && longitude <= 18000 && !latitudes.has(hasMinutes) && !longitudes.has(hasMinutes) && max(latitude, longitude) > 180:
		return mapping.NMEAUnit, why + ", in degrees and minutes", nil
	case latitude <= 90e7 && longitude <= 180e7 && max(latitude, longitude) > 1e6 && !latitudes.has(hasFraction):
		if latitude <= 90e6 && longitude <= 180e6 {
			r.ask("its latitude, "+fmt.Sprintf("%.0f", latitudes.typical())+", could count millionths of a degree, but is taken to count ten-millionths",
				"if so, write 1e-6 deg in gnss_fix.fields")
		}
		return tenMillionths, why, nil
	}
	return "", "", fmt.Errorf("its latitude is about %.6g and its longitude %.6g, which is no place in any usual unit; "+
		"check that they are not swapped, or give their unit in gnss_fix.fields", latitudes.typical(), longitudes.typical())
}

// addAltitude returns the unit that the receiver's lengths are likely to have.
func (w *work) addAltitude(r *Reading, placeUnit string) (lengthUnit string) {
	const highest = 9000 // m
	s := r.Source
	field := s.numbers(altitudeNames)
	if field == nil || w.series(s, field[0]).values == 0 {
		return "m"
	}
	values, titled := w.series(s, field[0]), s.words[field[0]].unit
	isWhole := !values.has(func(v float64) bool { return v != math.Trunc(v) })
	lengthUnit, why := "m", fmt.Sprintf("it is about %.5g", values.typical())
	switch {
	case (mapping.Item{Role: mapping.Altitude, Unit: titled}).Factor() > 0 && titled != "":
		lengthUnit, why = titled, "by its title"
	case math.Abs(values.typical()) > highest || isWhole && placeUnit == tenMillionths:
		lengthUnit = "mm"
		r.ask(fmt.Sprintf("its altitude is about %.0f, and is taken to be in mm", values.typical()), "if it is in cm or m, say so in gnss_fix.fields")
	}
	r.add(s.item(mapping.Altitude, lengthUnit, field...), why)
	return lengthUnit
}

func (w *work) addErrors(r *Reading, lengthUnit string) {
	s := r.Source
	if fields := s.numbers(eastVariance, northVariance, upVariance); fields != nil {
		r.add(s.item(mapping.Variance, "m^2", fields...), "")
		return
	}
	for _, fields := range [][]int{s.numbers(eastError, northError, upError), s.numbers(horizontalError, verticalError), s.numbers(horizontalError)} {
		if fields == nil || !(w.series(s, fields[0]).typical() > 0) {
			continue
		}
		item := s.item(mapping.Sigma, cmp.Or(s.words[fields[0]].unit, lengthUnit), fields...)
		if item.Factor() > 0 {
			r.add(item, fmt.Sprintf("the fixes then state %.2g m", item.Factor()*w.series(s, fields[0]).typical()))
			return
		}
	}
}

// addStatus takes the convention by which most fixes that move are good.
func (w *work) addStatus(r *Reading, latitudes *series) {
	s := r.Source
	field := s.numbers(statusNames)
	if field == nil {
		return
	}
	codes, conventions := w.series(s, field[0]), []string{"nmea", "mavlink"}
	switch {
	case statusNames.rank(s.words[field[0]].key) == 0:
		conventions = []string{"ros"}
	case codes.has(func(code float64) bool { return code == 3 }): // NMEA's 3 is for military receivers
		conventions = []string{"mavlink"}
	}
	for _, convention := range conventions {
		good, all := 0, 0
		for i, p := range latitudes.points {
			if code := codes.at(p.time); i > 0 && p.first != latitudes.points[i-1].first && !math.IsNaN(code) {
				if all++; mapping.FixStatus(convention, code, 0) >= 0 {
					good++
				}
			}
		}
		if 2*good > all {
			r.add(s.item(mapping.Status, convention, field...), fmt.Sprintf("%d %% of the fixes are then good", 100*good/all))
			return
		}
	}
	if codes.values > 0 && latitudes.changes > 1 {
		r.ask(s.Layout.Names[field[0]]+" follows no known convention for a fix's status, so every fix is used", "if it marks bad fixes, delete those rows")
	}
}

var speedUnits = []string{"m/s", "km/h", "kn", "mph", "cm/s", "mm/s"}

// speedUnit returns "" if it cannot be told. A factor of NaN means that the fixes do not show it.
func speedUnit(factor float64, titled string) (unit, why string) {
	const tolerance = 0.15
	if math.IsNaN(factor) && slices.Contains(speedUnits, titled) {
		return titled, "by its title"
	}
	unit, found := nearestUnit(mapping.Speed, math.Abs(factor), tolerance, speedUnits...)
	if _, fits := nearestUnit(mapping.Speed, math.Abs(factor), tolerance, titled); fits && titled != "" {
		unit = titled
	}
	if !found {
		return "", ""
	}
	return unit, fmt.Sprintf("it is then %.2f times the fixes' speed", mapping.Item{Role: mapping.Speed, Unit: unit}.Factor()/math.Abs(factor))
}

// velocity gives none unless the fixes bear it out, since the filter does well without.
func (w *work) velocity(s *Source) (*Reading, error) {
	r := &Reading{Source: s}
	if fields := s.numbers(eastSpeed, northSpeed); fields != nil {
		w.addComponents(r, fields)
	} else if fields := s.numbers(groundSpeed, courseNames); fields != nil {
		w.addSpeedAndCourse(r, fields[0], fields[1])
	} else {
		return nil, nil
	}
	fix := w.found[mapping.Fix]
	if r.Spec == nil {
		if fix != nil {
			fix.ask("its velocity is left out, since the fixes do not show what unit and directions it has", "to use it, set gnss_velocity.fields")
		}
		return nil, nil
	}
	if fix != nil && fix.Source == s && fix.Spec.Has(mapping.Status) {
		status, _ := fix.Spec.Item(mapping.Status)
		r.add(status, "")
	}
	return r, nil
}

func (w *work) addComponents(r *Reading, fields []int) {
	s := r.Source
	var along []float64
	for _, l := range w.motion() {
		east, north := w.series(s, fields[0]).mean(l.from, l.to), w.series(s, fields[1]).mean(l.from, l.to)
		along = append(along, (east*l.east+north*l.north)/(l.speed()*l.speed()))
	}
	factor := 1 / quantile(along, 0.5)
	unit, why := speedUnit(factor, s.words[fields[0]].unit)
	if unit == "" || factor < 0 {
		return
	}
	item := s.item(mapping.ENU, unit, slices.Concat(fields, s.numbers(upSpeed))...)
	if down := s.numbers(downSpeed); down != nil && len(item.Fields) == 2 {
		item.Fields = append(item.Fields, "-"+s.Layout.Names[down[0]])
	}
	r.add(item, why)
}

func (w *work) addSpeedAndCourse(r *Reading, speed, course int) {
	const mostMiss = 0.25 // rad, in the median
	s := r.Source
	unit, why := speedUnit(w.speedFactor(s, speed), s.words[speed].unit)
	best, least := mapping.Item{}, mostMiss
	for _, angleUnit := range []string{"deg", "rad", "0.01 deg", "1e-5 deg"} {
		item := s.item(mapping.Course, angleUnit, course)
		var misses []float64
		for _, l := range w.motion() {
			misses = append(misses, math.Abs(math.Remainder(w.series(s, course).at(l.middle())*item.Factor()-l.bearing(), 2*math.Pi)))
		}
		if miss := quantile(misses, 0.5); miss < least && len(misses) >= fewestLegs {
			best, least = item, miss
		}
	}
	if unit != "" && best.Fields != nil {
		r.add(s.item(mapping.Speed, unit, speed), why)
		r.add(best, fmt.Sprintf("it then lies %.1f° from the fixes' course", least*180/math.Pi))
	}
}
