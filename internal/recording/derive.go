package recording

import (
	"errors"
	"fmt"
	"path"
	"regexp"
	"slices"
	"strings"

	"github.com/ct-eskf/ct_eskf/internal/bag"
	"github.com/ct-eskf/ct_eskf/internal/infer"
	"github.com/ct-eskf/ct_eskf/internal/mapping"
	"github.com/ct-eskf/ct_eskf/internal/schema"
	"github.com/ct-eskf/ct_eskf/internal/tablelog"
	"github.com/ct-eskf/ct_eskf/msgs"
)

// Derived is a topic of standard messages that is made from another.
type Derived struct {
	infer.Reading
	// Topic is named as the live node would name it.
	Topic bag.Topic
	// Value is that of its topic parameter. It differs from the topic's name where sensors share a message.
	Value string
	// On is false of a further sensor that is only offered.
	On bool

	frame string
}

func (r *Recording) derive(settings *mapping.Settings) error {
	work := infer.Recording{Settings: settings.Sensors, Read: r.survey}
	for sensor := range mapping.Sensors {
		work.Standard[sensor] = r.hasStandard(sensor, settings.Sensors[sensor])
	}
	named := slices.ContainsFunc(settings.Sensors[:], func(s mapping.Setting) bool { return s.Named || s.Spec != nil })
	hasTable := slices.ContainsFunc(r.parts, func(p *part) bool { return p.table != nil })
	if work.Standard[mapping.IMU] && work.Standard[mapping.Fix] && !named && !hasTable {
		return nil
	}
	work.Sources, work.Fixes = r.sources(), r.standardFixes()
	if err := r.checkDecoded(settings, &work); err != nil {
		return err
	}
	readings, err := work.Readings()
	if err != nil {
		return err
	}
	r.forEachTable(func(t *tablelog.Log) { t.Wanted, t.Damage = nil, nil }) // the survey has read more columns than count
	for _, reading := range readings {
		if err := r.addDerived(reading, settings); err != nil {
			return fmt.Errorf("%s: %w", reading.Source.Topic.Name, err)
		}
	}
	if !work.Standard[mapping.IMU] && (len(readings) == 0 || readings[0].Sensor != mapping.IMU) {
		return r.explainNoIMU(work.Sources)
	}
	return nil
}

// hasStandard reports whether a sensor needs no fields.
func (r *Recording) hasStandard(sensor mapping.Sensor, setting mapping.Setting) bool {
	if !setting.Named && (sensor == mapping.Velocity || sensor == mapping.Accelerometer) {
		return false // other sensors share their types, and they are derived only beside the fixes or the gyro
	}
	return slices.ContainsFunc(r.Topics, func(t bag.Topic) bool {
		return sensor.Takes(t.Type) && (!setting.Named || setting.Names(t.Name))
	})
}

func (r *Recording) forEachTable(do func(*tablelog.Log)) {
	for _, p := range r.parts {
		if p.table != nil {
			do(p.table)
		}
	}
}

func (r *Recording) holder(topic bag.Topic) *part {
	return r.parts[slices.IndexFunc(r.parts, func(p *part) bool { return slices.Contains(p.topics, topic) })]
}

// isBulky marks the types of cameras, lidars and the like, whose definitions need not be read.
func isBulky(rosType string) bool {
	pkg, _, _ := strings.Cut(rosType, "/")
	return slices.Contains([]string{"sensor_msgs", "nav_msgs", "rosgraph_msgs", "rcl_interfaces", "visualization_msgs", "diagnostic_msgs", "tf2_msgs"}, pkg)
}

func (r *Recording) sources() (all []*infer.Source) {
	for _, topic := range r.Topics {
		p := r.holder(topic)
		if p.table != nil {
			s := &infer.Source{Topic: topic, Layout: p.table.Layout}
			for _, c := range p.table.Columns {
				s.Units, s.Examples = append(s.Units, c.Unit), append(s.Examples, c.Example)
			}
			all = append(all, s)
			continue
		}
		// A gyro or an accelerometer alone often comes as a Vector3Stamped.
		isStandard := msgs.New(topic.Type) != nil && path.Base(topic.Type) != "Vector3Stamped"
		if p.definition == nil || isStandard || isBulky(topic.Type) || strings.Contains(topic.Type, " ") {
			continue
		}
		if layout, err := schema.NewLayout(topic.Type, p.definition(topic.Type)); err != nil {
			r.undecoded = append(r.undecoded, undecoded{topic, err})
		} else {
			all = append(all, &infer.Source{Topic: topic, Layout: layout})
		}
	}
	return all
}

func (r *Recording) standardFixes() *infer.Source {
	for _, topic := range r.Topics {
		if mapping.Fix.Takes(topic.Type) {
			if layout, err := schema.NewLayout(topic.Type, standardDefinition(topic.Type)); err == nil {
				return &infer.Source{Topic: topic, Layout: layout}
			}
		}
	}
	return nil
}

func standardDefinition(rosType string) schema.Definition {
	text, _ := schema.Standard(rosType)
	return schema.Definition{Text: text}
}

func (r *Recording) survey(sources []*infer.Source, fields [][]int, visit func(bag.Message) error) error {
	topics := make([]bag.Topic, len(sources))
	for i, s := range sources {
		topics[i] = s.Topic
		r.forEachTable(func(t *tablelog.Log) {
			if t.Topic == s.Topic {
				t.Wanted = fields[i]
			}
		})
	}
	return r.merge(topics, visit)
}

func (r *Recording) addDerived(reading infer.Reading, settings *mapping.Settings) error {
	d := Derived{Reading: reading, Value: reading.Source.Topic.Name, frame: settings.BaseFrame}
	d.On = d.Sensor < mapping.Magnetometer || settings.Sensors[d.Sensor].Named
	translator, err := d.translator()
	if err != nil {
		return err
	}
	if d.Source.IsTable() {
		d.Value = d.Sensor.UsualTopic()
		r.adoptTable(&d)
	}
	d.Topic = bag.Topic{Name: d.Value, Type: translator.Type()}
	if slices.ContainsFunc(r.Derived, func(earlier Derived) bool { return earlier.On && earlier.Value == d.Value }) {
		d.Topic.Name += "/" + d.Sensor.String()
	}
	if slices.Contains(r.Topics, d.Topic) {
		return fmt.Errorf("it would give %s, which another file holds too; give only one of them", d.Topic.Name)
	}
	// What is left of a table is no topic to speak of.
	r.Topics = slices.DeleteFunc(r.Topics, func(t bag.Topic) bool { return t == d.Source.Topic })
	r.Derived, r.Topics = append(r.Derived, d), append(r.Topics, d.Topic)
	return nil
}

// adoptTable has a table parse the columns that a sensor needs, and writes the table's stamp into that sensor's fields.
func (r *Recording) adoptTable(d *Derived) {
	d.Spec = d.Spec.Without(mapping.Stamp)
	r.forEachTable(func(t *tablelog.Log) {
		if t.Topic != d.Source.Topic {
			return
		}
		for _, item := range d.Spec {
			for _, name := range item.Fields {
				if field := t.Layout.Find(strings.TrimPrefix(name, "-")); !slices.Contains(t.Wanted, field) {
					t.Wanted = append(t.Wanted, field)
				}
			}
		}
	})
	table := r.holder(d.Source.Topic).table
	if d.Spec = append(d.Spec, table.Stamp); d.Why != nil {
		d.Why[mapping.Stamp] = table.Why
	}
	if table.Doubt != "" && d.Sensor == mapping.IMU {
		d.Questions = append(d.Questions, infer.Question{Cause: table.Doubt, Cure: "if the clock has other ticks, give them in each stamp=, as in 0.1 ms"})
	}
}

func (d *Derived) translator() (*mapping.Translator, error) {
	spec := d.Spec
	if d.Source.IsTable() {
		spec = spec.Without(mapping.Stamp) // a row arrives at its time
	}
	return mapping.NewTranslator(d.Sensor, spec, d.Source.Layout, d.frame)
}

// explainNoIMU is nil for a bag of standard types, whose topics the caller lists.
func (r *Recording) explainNoIMU(sources []*infer.Source) error {
	const shown = 6
	lines := r.Undecoded()
	for _, s := range sources {
		if s.IsTable() || strings.Contains(strings.ToLower(s.Topic.Name+s.Topic.Type), "imu") {
			lines = append([]string{s.Topic.Name + " has " + mapping.ListFields(s.Layout)}, lines...)
		}
	}
	if len(lines) == 0 {
		return nil
	}
	return fmt.Errorf("there is no IMU, and no fields are named as a gyro's; give its file too, or name them, "+
		"as in -p 'imu.fields:=gyro=A B C in deg/s, accel=D E F in g':\n  %s", strings.Join(lines[:min(len(lines), shown)], "\n  "))
}

// undecoded is a topic whose type's definition is missing, or cannot be used.
type undecoded struct {
	bag.Topic
	why error
}

func (u undecoded) String() string {
	return fmt.Sprintf("%s (%s) cannot be decoded: %v", u.Name, u.Type, u.why)
}

// checkDecoded refuses such a topic if the parameters name it.
func (r *Recording) checkDecoded(settings *mapping.Settings, work *infer.Recording) error {
	for sensor, setting := range settings.Sensors {
		for _, u := range r.undecoded {
			if !work.Standard[sensor] && setting.Names(u.Name) {
				return errors.New(u.String())
			}
		}
	}
	return nil
}

var sensorLike = regexp.MustCompile(`(?i)imu|gyro|sensor|gps|gnss|pvt|wheel`)

// Undecoded says why the fields cannot be read of each topic that may be a missing sensor's.
func (r *Recording) Undecoded() (lines []string) {
	for _, u := range r.undecoded {
		if sensorLike.MatchString(u.Name + " " + u.Type) {
			lines = append(lines, u.String())
		}
	}
	return lines
}
