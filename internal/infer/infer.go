// Package infer works out which fields of a recording hold each sensor's values: first from their names,
// and then their units and axes from the physics. It says what it went by, and asks where the data cannot decide.
package infer

import (
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/ct-eskf/ct_eskf/internal/bag"
	"github.com/ct-eskf/ct_eskf/internal/mapping"
	"github.com/ct-eskf/ct_eskf/internal/schema"
)

// Source is a table, or a topic of a type that the node does not take as it is.
type Source struct {
	Topic  bag.Topic
	Layout *schema.Layout
	// Of a table, Units has the one in each title, and Examples one cell of each column. They are nil for a topic.
	Units, Examples []string

	words []word // for each of the layout's names
}

// IsTable reports whether it is no topic.
func (s *Source) IsTable() bool { return s.Units != nil }

// Reading is how one sensor is read.
type Reading struct {
	Sensor    mapping.Sensor
	Source    *Source
	Spec      mapping.Spec
	Why       map[mapping.Role]string // what an item rests on, beyond its fields' names
	Origin    string                  // of the whole, unless it was worked out
	Questions []Question
}

// Question is something that the data cannot decide, with what was assumed and how to say otherwise.
type Question struct{ Cause, Cure string }

func (r *Reading) add(item mapping.Item, why string) {
	if r.Why == nil {
		r.Why = map[mapping.Role]string{}
	}
	r.Spec, r.Why[item.Role] = append(r.Spec, item), why
}

func (r *Reading) ask(cause, cure string) { r.Questions = append(r.Questions, Question{cause, cure}) }

// Recording is what there is to work on.
type Recording struct {
	Sources  []*Source
	Settings [mapping.Sensors]mapping.Setting
	// Standard says which sensors have a topic of a standard type, or one that the parameters name.
	Standard [mapping.Sensors]bool
	// Fixes is a NavSatFix topic, if there is one to check the other sensors against.
	Fixes *Source
	// Read visits the messages of some sources. It need only give the fields that are listed for each.
	Read func(sources []*Source, fields [][]int, visit func(bag.Message) error) error
}

// work is one call of Readings.
type work struct {
	*Recording
	found  [mapping.Sensors]*Reading
	survey *survey // nil until it is needed
	legs   []leg
	err    error // of reading
}

// Readings returns one for each sensor that is found among the sources, in the node's order.
func (r *Recording) Readings() (all []Reading, err error) {
	w := &work{Recording: r}
	for _, s := range r.Sources {
		s.words = wordsOf(s)
	}
	// The fixes come first, since the others are checked against them.
	for _, sensor := range []mapping.Sensor{
		mapping.Fix, mapping.IMU, mapping.Accelerometer, mapping.Velocity, mapping.Wheels, mapping.Magnetometer, mapping.Barometer,
	} {
		if w.found[sensor] != nil {
			continue
		}
		if w.found[sensor], err = w.find(sensor); w.err != nil {
			return nil, w.err
		} else if err != nil {
			return nil, err
		}
	}
	for _, reading := range w.found {
		if reading != nil {
			w.countRepeatsOnce(reading)
			all = append(all, *reading)
		}
	}
	return all, nil
}

func (w *work) find(sensor mapping.Sensor) (*Reading, error) {
	pool, spec := w.pool(sensor), w.Settings[sensor].Spec
	if len(pool) == 0 {
		return nil, nil
	}
	if spec != nil {
		return given(sensor, spec, pool)
	}
	for _, s := range pool {
		if spec := mapping.Known(sensor, s.Topic.Type, s.Layout); spec.Has(mapping.Message) {
			return &Reading{Sensor: sensor, Source: s, Spec: spec, Origin: "a standard message inside " + s.Topic.Type}, nil
		} else if spec != nil {
			return &Reading{Sensor: sensor, Source: s, Spec: spec, Origin: "known as " + s.Topic.Type}, nil
		}
	}
	reading, err := w.byName(sensor, pool)
	if reading == nil && err == nil && w.Settings[sensor].Named && !pool[0].IsTable() {
		err = fmt.Errorf("%s is %s, but no name among its fields says that it is such a sensor; set %s, choosing among %s",
			sensor.TopicParameter(), pool[0].Topic.Name, sensor.FieldsParameter(), mapping.ListFields(pool[0].Layout))
	}
	return reading, err
}

func given(sensor mapping.Sensor, spec mapping.Spec, pool []*Source) (*Reading, error) {
	for _, s := range pool {
		if spec.Lacking(s.Layout) == "" {
			return &Reading{Sensor: sensor, Source: s, Spec: spec, Origin: "as " + sensor.FieldsParameter() + " says"}, nil
		}
	}
	const shown = 4
	var has strings.Builder
	for _, s := range pool[:min(len(pool), shown)] {
		fmt.Fprintf(&has, "\n  %s lacks %s, and has %s", s.Topic.Name, spec.Lacking(s.Layout), mapping.ListFields(s.Layout))
	}
	return nil, fmt.Errorf("%s names a field that is not there; correct it, or leave it out to have it worked out:%s", sensor.FieldsParameter(), &has)
}

// notSensors mark estimates, references and commands.
var notSensors = regexp.MustCompile(`(^|[^a-z])(ins[a-z]{0,4}|ekf|filtered|fused|global|estimator|estimate|home|origin|goal|target|setpoint|cmd|waypoints?|base|` +
	`truth|groundtruth|gt|ref|reference|corrimu)([^a-z]|$)`)

// pool returns the sources that a sensor may come from. A recording that opens by its standard topics stays as it is,
// so a further sensor is looked for only where the IMU or the fixes had to be.
func (w *work) pool(sensor mapping.Sensor) (pool []*Source) {
	setting := w.Settings[sensor]
	if setting.Named && setting.Topic == "" || w.Standard[sensor] {
		return nil
	}
	imu, fix := w.found[mapping.IMU], w.found[mapping.Fix]
	for _, s := range w.Sources {
		fits := s.IsTable() || !notSensors.MatchString(strings.ToLower(s.Topic.Name))
		switch {
		case setting.Named:
			fits = setting.Names(s.Topic.Name) || s.IsTable() && setting.Names(sensor.UsualTopic())
		case setting.Spec != nil:
		case sensor == mapping.Accelerometer:
			fits = fits && imu != nil && !imu.Spec.Has(mapping.Accel) && !imu.Spec.Has(mapping.Message)
		case sensor == mapping.Velocity:
			fits = fix != nil && s == fix.Source
		case sensor > mapping.Velocity:
			fits = fits && (s.IsTable() || imu != nil || fix != nil)
		}
		if fits {
			pool = append(pool, s)
		}
	}
	// A table that is named as a reference is taken only for lack of another.
	isSuspect := func(s *Source) int { return len(notSensors.FindStringIndex(strings.ToLower(s.Topic.Name))) }
	slices.SortStableFunc(pool, func(a, b *Source) int { return isSuspect(a) - isSuspect(b) })
	return pool
}

func (w *work) byName(sensor mapping.Sensor, pool []*Source) (reading *Reading, err error) {
	if sensor == mapping.IMU {
		return w.imu(pool)
	}
	finder := map[mapping.Sensor]func(*Source) (*Reading, error){
		mapping.Fix: w.fix, mapping.Velocity: w.velocity, mapping.Wheels: w.wheels, mapping.Magnetometer: w.magnetometer, mapping.Barometer: w.barometer,
	}[sensor]
	for i := 0; finder != nil && i < len(pool) && reading == nil && err == nil; i++ {
		reading, err = finder(pool[i])
	}
	if reading != nil {
		reading.Sensor = sensor
		w.addStamp(reading)
		err = w.keepFirstInstance(reading)
	}
	return reading, err
}

// countRepeatsOnce is for a receiver whose latest values are written again and again.
func (w *work) countRepeatsOnce(r *Reading) {
	imu := w.found[mapping.IMU]
	besideIMU := imu != nil && imu.Source == r.Source
	if fix := w.found[mapping.Fix]; (r.Sensor == mapping.Fix || r.Sensor == mapping.Velocity) && !r.Spec.Has(mapping.Once) && !r.Spec.Has(mapping.Message) {
		if besideIMU || fix != nil && fix.Source == r.Source && fix.Spec.Has(mapping.Once) {
			r.Spec = slices.Clone(r.Spec)
			r.add(mapping.Item{Role: mapping.Once}, "the rows repeat the receiver's latest values")
		}
	}
}
