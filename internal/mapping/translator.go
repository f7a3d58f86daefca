package mapping

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"
	"time"

	"github.com/ct-eskf/ct_eskf/internal/schema"
	"github.com/ct-eskf/ct_eskf/msgs"
)

// value is an Item with its fields found.
type value struct {
	fields    []int
	factors   []float64
	unit      string
	perSample bool
}

func (v *value) given() bool { return len(v.fields) > 0 }

// Translator makes one sensor's standard messages. It allocates nothing for one.
type Translator struct {
	usualFrame string // stands in for that of a message that names none
	sensor     Sensor
	decoder    *schema.Decoder
	out        msgs.Stamped
	data       []byte
	part       int // of the layout, if that is the message; or -1
	frame      int // the field of the header's frame, or -1

	stamp, valid, gyro, accel                                  value
	latitude, longitude, hemisphere, altitude, sigma, variance value
	status, enu, speed, course, speedSigma, yawRate            value
	field, pressure                                            value

	clock     deviceClock
	intervals intervals
	once      bool
	last      [3]float64 // the values of the latest message that was given
}

// Lacking returns the first of its fields that a layout lacks, or "".
func (s Spec) Lacking(layout *schema.Layout) string {
	for _, item := range s {
		for _, name := range item.Fields {
			if item.Role == Message && partOf(layout, name) < 0 || item.Role != Message && layout.Find(strings.TrimPrefix(name, "-")) < 0 {
				return strings.TrimPrefix(name, "-")
			}
		}
	}
	return ""
}

func partOf(layout *schema.Layout, path string) int {
	return slices.IndexFunc(layout.Parts, func(p schema.Part) bool { return p.Path == path })
}

// ListFields names a layout's first fields, for a message to the user.
func ListFields(layout *schema.Layout) string {
	const shown = 40
	if names := layout.Names; len(names) > shown {
		return fmt.Sprintf("%s and %d more", strings.Join(names[:shown], ", "), len(names)-shown)
	}
	return strings.Join(layout.Names, ", ")
}

// NewTranslator binds a Spec that has passed Parse to a type.
func NewTranslator(sensor Sensor, spec Spec, layout *schema.Layout, frame string) (*Translator, error) {
	if name := spec.Lacking(layout); name != "" {
		return nil, fmt.Errorf("%s names %s, which is not there; choose among %s", sensor.FieldsParameter(), name, ListFields(layout))
	}
	t := &Translator{usualFrame: frame, sensor: sensor, decoder: layout.NewDecoder(), part: -1, frame: layout.Find("header.frame_id"), once: spec.Has(Once)}
	if t.frame >= 0 && !layout.IsText(t.frame) {
		t.frame = -1
	}
	rosType := sensors[sensor].types[0].Type()
	if item, wrapped := spec.Item(Message); wrapped {
		t.part = partOf(layout, item.Fields[0])
		if rosType = layout.Parts[t.part].Type; !sensor.Takes(rosType) {
			return nil, fmt.Errorf("%s names %s, which is a %s; name its fields one by one", sensor.FieldsParameter(), item.Fields[0], rosType)
		}
	}
	t.out = msgs.New(rosType).(msgs.Stamped)
	if !spec.Has(Stamp) {
		spec = append(slices.Clone(spec), headerStamp(layout)...)
	}
	if err := t.bind(spec.Without(Message).Without(Once)); err != nil {
		return nil, err
	}
	return t, nil
}

// headerStamp is empty for a type without a header.
func headerStamp(layout *schema.Layout) Spec {
	for _, part := range layout.Parts {
		spec := Spec{NewItem(Stamp, part.Path+".sec "+part.Path+".nanosec", "ns")}
		if (part.Path == "header.stamp" || part.Path == "stamp") && spec.Lacking(layout) == "" {
			return spec
		}
	}
	return nil
}

func (t *Translator) bind(spec Spec) error {
	values := map[Role]*value{
		Stamp: &t.stamp, Valid: &t.valid, Gyro: &t.gyro, Accel: &t.accel, Latitude: &t.latitude, Longitude: &t.longitude, Hemisphere: &t.hemisphere,
		Altitude: &t.altitude, Sigma: &t.sigma, Variance: &t.variance, Status: &t.status, ENU: &t.enu, Speed: &t.speed, Course: &t.course,
		SpeedSigma: &t.speedSigma, YawRate: &t.yawRate, Field: &t.field, Pressure: &t.pressure,
	}
	for _, item := range spec {
		v := values[item.Role]
		v.unit, v.perSample = item.UnitName(), item.PerSample()
		for _, name := range item.Fields {
			name, negated := strings.CutPrefix(name, "-")
			field, factor := t.decoder.Find(name), item.Factor()
			if t.decoder.IsText(field) && item.Role != Hemisphere || slices.Contains([]string{DateUnit, GPSDateUnit, WeekUnit, ExcelUnit, ClockUnit}, v.unit) {
				return fmt.Errorf("%s names %s, which is text or a date; only a table can have those, so name a number", t.sensor.FieldsParameter(), name)
			}
			if negated {
				factor = -factor
			}
			v.fields, v.factors = append(v.fields, field), append(v.factors, factor)
		}
	}
	return nil
}

// Type returns that of the messages that it makes.
func (t *Translator) Type() string { return t.out.Type() }

// Translate returns CDR that is valid until the next call, or nil if the message holds nothing new for the sensor.
func (t *Translator) Translate(data []byte, arrival time.Duration) ([]byte, error) {
	if err := t.decoder.Decode(data); err != nil {
		return nil, err
	}
	header, stamp := t.out.Head(), t.timeOf(arrival)
	if t.part >= 0 {
		t.data = t.decoder.AppendPart(t.data[:0], t.part)
		if err := msgs.Decode(t.data, t.out); err != nil {
			return nil, err
		}
		// A driver often fills in only the outer header.
		stamp = cmp.Or(header.Stamp.SinceEpoch(), stamp)
	} else if !t.fill(stamp) {
		return nil, nil
	}
	if header.Stamp = msgs.TimeAt(stamp); t.part < 0 || header.FrameID == "" {
		header.FrameID = t.frameOf()
	}
	if wheels, isOdometry := t.out.(*msgs.Odometry); isOdometry && t.part < 0 {
		wheels.ChildFrameID = t.usualFrame
	}
	t.data = msgs.Append(t.data[:0], t.out)
	return t.data, nil
}

func (t *Translator) frameOf() string {
	if t.frame < 0 {
		return t.usualFrame
	}
	switch name, before := t.decoder.Text(t.frame), t.out.Head().FrameID; {
	case len(name) == 0:
		return t.usualFrame
	case string(name) == before:
		return before
	default:
		return string(name)
	}
}

func (t *Translator) timeOf(arrival time.Duration) time.Duration {
	if !t.stamp.given() {
		return arrival
	}
	last := len(t.stamp.fields) - 1
	seconds, fraction := math.Modf(t.number(&t.stamp, last))
	if last > 0 {
		seconds += t.decoder.Number(t.stamp.fields[0])
	}
	if !(seconds >= 0 && seconds < math.MaxInt32) {
		return 0 // which the node reports as no stamp
	}
	stamp := time.Duration(seconds)*time.Second + time.Duration(math.Round(fraction*1e9))
	if last > 0 { // a time of ROS, which may be simulated
		return stamp
	}
	return t.clock.follow(stamp, arrival)
}

// number returns one of a value's numbers, or NaN if it has no such.
func (t *Translator) number(v *value, i int) float64 {
	if i >= len(v.fields) {
		return math.NaN()
	}
	return t.decoder.Number(v.fields[i]) * v.factors[i]
}
