package sensor

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/ct-eskf/ct_eskf/core/nav"
	"github.com/ct-eskf/ct_eskf/node/internal/frames"
	"github.com/ct-eskf/ct_eskf/node/internal/param"
)

// Params holds the parameters of every sensor. It can be copied.
type Params struct {
	Kinds
	Filter string // for each sensor whose own is "default"
}

// Rows returns each kind's parameters.
func (p *Params) Rows() (rows []param.Row) {
	for _, k := range p.all() {
		rows = append(rows, k.rows()...)
	}
	return rows
}

// FilterRow returns the parameter that chooses T for all sensors.
func (p *Params) FilterRow() param.Row {
	return param.Fixed("filter", param.Choice(&p.Filter, filterNames...), "ct",
		"The T that follows each update. `ct` is `left` for GNSS and heading, and `right` for odometry; `ekf` is none; `equivariant` is `right` with a T for the IMU's biases too.")
}

// Constants returns what the filter learns about the sensors.
func (p *Params) Constants() (all []param.Constant) {
	for _, k := range p.all() {
		all = append(all, k.constants()...)
	}
	return all
}

// Calibrated returns a calibration with what the sensors' own parameters say of it.
func (p *Params) Calibrated(c nav.Calibration) nav.Calibration {
	for _, k := range p.all() {
		k.calibrate(&c)
	}
	return c
}

// Check returns an error if the parameters contradict each other.
func (p *Params) Check() error {
	var topics []string
	for _, k := range p.all() {
		topics = append(topics, k.exclusiveTopics()...)
	}
	if p.GNSSVelocity.Topic == p.Fix.Topic && p.GNSSVelocity.Fields+p.Fix.Fields == "" { // as a NavPVT holds both
		at := slices.Index(topics, p.Fix.Topic)
		topics = slices.Delete(topics, at, at+1)
	}
	topics = slices.DeleteFunc(topics, func(topic string) bool { return topic == "" })
	if param.Repeats(topics) {
		return fmt.Errorf("one of the topics %s is given twice, and would be fused twice; keep one", strings.Join(topics, ", "))
	}
	for _, k := range p.all() {
		if err := k.check(); err != nil {
			return err
		}
	}
	return nil
}

// Ranges of the parameters that sensors share.
const (
	leastSigma, mostSigma = 1e-4, 1000 // in the sensor's unit; wide enough for any
	mostTimeOffset        = 4e9        // s; spans the stamps that ROS can hold
	mostDelay             = 1.5        // s; within nav.History
	mostScale             = 1000       // from millimetres
	farthestMounting      = 1000       // m
	widestAngle           = 2 * math.Pi
)

// commonParams is what sensors have in common. Every kind embeds it.
type commonParams struct {
	Topic, Filter, Stamps string
	Fields                string // for the transport, which makes a standard message of any other
	Sigma, TimeOffset     float64
	Mounting              frames.Given
}

func (*commonParams) constants() []param.Constant { return nil }
func (*commonParams) calibrate(*nav.Calibration)  {}
func (*commonParams) check() error                { return nil }

// exclusiveTopics has none if the sensor takes only some fields of its topic.
func (p *commonParams) exclusiveTopics() []string {
	if p.Fields != "" {
		return nil
	}
	return []string{p.Topic}
}

// fieldsRow is for a sensor that can be read from a message of any type.
func fieldsRow(name string, field *string, example string) param.Row {
	return param.Fixed(name, param.Text(field), `""`, "Its [fields](fields.md) in a table or a message of another type, as in `"+example+"`.")
}

// aidingDefaults fills in the rows that aiding sensors share.
type aidingDefaults struct {
	topic, topicText string
	sigma, sigmaText string
}

func (p *commonParams) aidingRows(group string, d aidingDefaults) []param.Row {
	return []param.Row{
		param.Fixed(group+".topic", param.OptionalTopic(&p.Topic), d.topic, d.topicText),
		p.stampsRow(group),
		p.timeOffsetRow(group),
		p.sigmaRow(group, d.sigma, d.sigmaText),
		p.filterRow(group),
	}
}

func (p *commonParams) filterRow(group string) param.Row {
	return param.Fixed(group+".filter", param.Choice(&p.Filter, ownFilterNames...), defaultFilter, "The `filter` for this input alone.")
}

func (p *commonParams) stampsRow(group string) param.Row {
	return param.Fixed(group+".stamps", param.Choice(&p.Stamps, headerStamps, arrivalStamps), headerStamps, "`header` uses each message's stamp, and `arrival` the time at which it is received.")
}

func (p *commonParams) timeOffsetRow(group string) param.Row {
	return param.Live(group+".time_offset", param.Number(&p.TimeOffset, -mostTimeOffset, mostTimeOffset), "0", "Added to each of its stamps, s.")
}

func (p *commonParams) sigmaRow(group, initial, description string) param.Row {
	return param.Live(group+".sigma", param.Number(&p.Sigma, leastSigma, mostSigma), initial, description)
}

func (p *commonParams) positionRow(group, of string) param.Row {
	return param.Fixed(group+".position", param.OptionalTriple(&p.Mounting.Position, -farthestMounting, farthestMounting), "[]",
		"Position of "+of+" in the base frame (its lever arm), m. It overrides TF.")
}

func (p *commonParams) rpyRow(group string) param.Row {
	return param.Fixed(group+".rpy", param.OptionalTriple(&p.Mounting.RPY, -widestAngle, widestAngle), "[]",
		"Roll, pitch and yaw of the sensor in the base frame, rad. They override TF.")
}

// delayConstant describes a sensor's learned delay.
func delayConstant(group string, in func(*nav.Calibration) *nav.Constant, far float64, description string) param.Constant {
	return param.Constant{Name: group + "_delay", Unit: "s", In: in, Range: mostDelay, Far: far, Description: description}
}
