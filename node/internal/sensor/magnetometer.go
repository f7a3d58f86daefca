package sensor

import (
	"math"
	"time"

	"github.com/ct-eskf/ct_eskf/core/lie"
	"github.com/ct-eskf/ct_eskf/core/nav"
	"github.com/ct-eskf/ct_eskf/msgs"
	"github.com/ct-eskf/ct_eskf/node/internal/crosscheck"
	"github.com/ct-eskf/ct_eskf/node/internal/finding"
	"github.com/ct-eskf/ct_eskf/node/internal/input"
	"github.com/ct-eskf/ct_eskf/node/internal/param"
)

const (
	magnetometerGroup = "magnetometer"
	// fieldSpacing thins out one at the IMU's rate. 10 Hz passes.
	fieldSpacing = 90 * time.Millisecond
	// Fields in T: the Earth's, and the range of a compass chip.
	usualField, mostField = 50e-6, 5e-3
	// givenDeclinationSigma is in rad. It allows for the chart, and for a sensor that is mounted by eye.
	givenDeclinationSigma = 0.05
)

var magnetism = []param.Constant{
	ironConstant("x", func(c *nav.Calibration) *nav.Constant { return &c.IronX }, "Hard-iron offset: the vehicle's own field at the magnetometer, forward, in tesla."),
	ironConstant("y", func(c *nav.Calibration) *nav.Constant { return &c.IronY }, "Hard-iron offset to the left, in tesla."),
	ironConstant("z", func(c *nav.Calibration) *nav.Constant { return &c.IronZ }, "Hard-iron offset upward, in tesla."),
	{
		Name: "field_north", Unit: "T", Range: mostField, Kept: 1e-6,
		In:          func(c *nav.Calibration) *nav.Constant { return &c.North },
		Description: "The Earth's field toward magnetic north, in tesla. A field that differs is trusted less.",
	},
	{
		Name: "field_up", Unit: "T", Range: mostField, Kept: 1e-6,
		In:          func(c *nav.Calibration) *nav.Constant { return &c.Up },
		Description: "The Earth's field upward, in tesla.",
	},
	{
		Name: "declination", Unit: "rad", Range: widestAngle, Kept: 0.03,
		In:          func(c *nav.Calibration) *nav.Constant { return &c.Declination },
		Description: "The declination, with any turn of the magnetometer on the vehicle, rad. Once set, it wins over `magnetometer.declination`.",
	},
}

func ironConstant(axis string, in func(*nav.Calibration) *nav.Constant, description string) param.Constant {
	return param.Constant{Name: "hard_iron_" + axis, Unit: "T", Range: mostField, Kept: 1e-6, In: in, Description: description}
}

var (
	notTesla = &finding.Problem{
		Code:  "wrong-scale",
		Level: finding.Warning,
		Cause: "its field has a strength of %.3g, where the Earth's is about 0.00005 T",
		Cure:  "set SETTING",
		Holds: finding.UntilUsed,
	}
	wrongNorth = &finding.Problem{
		Code:    "wrong-heading",
		Level:   finding.Warning,
		Cause:   "its north is %.0f° off the north estimated from the motion, which the filter compensates",
		Cure:    "set SETTING",
		Delay:   10 * time.Second,
		Holds:   finding.WhileRenewed,
		Symptom: true,
	}
)

// magnetometerParams is the magnetic field on three axes.
type magnetometerParams struct {
	commonParams
	declination param.Maybe
	axes        string
	scale       float64
}

func (p *magnetometerParams) rows() []param.Row {
	return []param.Row{
		param.Fixed("magnetometer.topic", param.OptionalTopic(&p.Topic), `""`, "Topic of a magnetometer. It need not be calibrated."),
		param.Fixed("magnetometer.declination", param.OptionalNumber(&p.declination, -math.Pi, math.Pi), ".nan",
			"Bearing of magnetic north, east positive, rad. Unset, it is learned."),
		p.stampsRow(magnetometerGroup),
		p.timeOffsetRow(magnetometerGroup),
		p.filterRow(magnetometerGroup),
		p.rpyRow(magnetometerGroup),
		param.Fixed("magnetometer.axes", param.Axes(&p.axes, param.BodyDirections), param.BodyDirections.Usual(),
			"Where the field's x, y and z point in its frame."),
		param.Fixed("magnetometer.scale", param.Number(&p.scale, 1e-15, 1e6), "1", "Factor that converts the field to tesla; 1e-6 for µT."),
		fieldsRow("magnetometer.fields", &p.Fields, "field=mx my mz in uT"),
	}
}

func (*magnetometerParams) constants() []param.Constant { return magnetism }

func (p *magnetometerParams) calibrate(c *nav.Calibration) {
	if p.declination.Set && c.Declination == nav.DefaultCalibration().Declination {
		c.Declination = nav.Constant{Value: p.declination.Value, Sigma: givenDeclinationSigma}
	}
}

func (p *magnetometerParams) open(set *Set) {
	m := &magnetometer{params: p, toFrame: axisParams{p.axes, lie.Splat(p.scale)}.matrix(param.BodyDirections)}
	m.Sensor = set.add(&p.commonParams, Traits{
		Group:        magnetometerGroup,
		Timeout:      usualTimeout,
		CheckLearned: m.check,
		need:         input.OptIn,
		measures:     nav.Magnetometer,
		hasFields:    true,
		Advice:       Advice{Rejected: "move it away from motors, their cables and steel"},
	}, m.handle, new(msgs.MagneticField))
	set.gyro.wanted = set.gyro.wanted || p.Topic != ""
}

type magnetometer struct {
	*Sensor
	params  *magnetometerParams
	toFrame lie.Mat3
	checker crosscheck.Compass
	aside   bool // for a mistake that the checker has found
}

func (m *magnetometer) handle(message msgs.Message) input.Reason {
	const usualNoise = 0.5e-6 // T, of a compass chip
	reading := message.(*msgs.MagneticField)
	field := m.toFrame.Apply(lie.Vec3(reading.Field))
	switch strength := field.Norm(); {
	case !field.Finite() || math.IsInf(strength, 0):
		return input.NotFinite
	case strength == 0:
		return input.NoInformation
	case strength > mostField || strength < usualField/100:
		if m.Used == 0 {
			m.ReportWith(notTesla, "magnetometer.scale:="+number(m.params.scale*powerOfTen(usualField/strength)), strength)
		}
		return input.Implausible
	case m.set.pose.frame.inMap != nil && !m.set.config.Datum.Known():
		return input.NoNorth // it would learn the map's yaw for the declination
	case m.thins(fieldSpacing):
		return input.Thinned
	}
	mounting := m.mount(reading.FrameID).Rotation
	m.checker.Add(m.time, field, m.set.gyro.orientation.Mul(mounting))
	if m.aside {
		return input.Miswired
	}
	// The noise is measured. What drivers state is seldom in T².
	return m.measure(&nav.Measurement{Value: field, Covariance: lie.Diag(lie.Splat(usualNoise * usualNoise)), Axes: mounting})
}

// check names axes that do not turn as the gyro says, or else a north that the motion belies.
func (m *magnetometer) check(learned *nav.Learned) {
	m.set.gyro.bias = learned.GyroBias
	if verdict := &m.set.wiring.verdict; verdict.Found || verdict.Suspected && !m.aside {
		m.aside = false
		return // the gyro may be at fault
	}
	mistake, found := m.checker.Verdict()
	m.setAside(found)
	switch {
	case !found:
		m.checkNorth(learned.Declination)
	case mistake.Kind == crosscheck.Frozen:
		m.Report(neverChanges, frozenDiagnosis("field", "turns").cause)
	default:
		axes := axisParams{axes: m.params.axes}.permuted(param.BodyDirections, mistake.Map)
		m.ReportWith(wrongAxes, "magnetometer.axes:="+axes, "its field does not turn as the gyro says, unless its x, y and z point "+inWords(axes))
	}
}

// setAside also starts the filter again, since such a field fits well enough in gentle turns to drag the heading along.
func (m *magnetometer) setAside(mistaken bool) {
	if m.set.config.OnlyWarn {
		return
	}
	if mistaken && !m.aside {
		m.set.config.Filter.Restart("a miswired magnetometer was excluded")
	}
	m.aside = mistaken
}

// checkNorth says nothing unless the declination is given, since any will do that is learned.
func (m *magnetometer) checkNorth(learned nav.Constant) {
	const (
		notable     = 0.4  // rad; more than iron in the ground keeps up
		rightAngled = 0.35 // rad
	)
	given := m.params.declination
	miss := math.Remainder(learned.Value-given.Value, 2*math.Pi)
	if !given.Set || !Proven(nav.Constant{Value: miss, Sigma: learned.Sigma}, notable) {
		return
	}
	quarters := math.Round(miss/(math.Pi/2)) * math.Pi / 2
	setting := "magnetometer.declination:=" + decimals(math.Remainder(learned.Value, 2*math.Pi), 2)
	if math.Abs(miss-quarters) < rightAngled {
		turned := lie.FromRPY(lie.Vec3{Z: quarters}).Mul(m.Mounting.Pose.Rotation)
		setting = "magnetometer.rpy:=" + list(anglesOf(turned), radians)
	}
	m.ReportWith(wrongNorth, setting, math.Abs(degrees(miss)))
}
