package sensor

import (
	"math"
	"time"

	"github.com/ct-eskf/ct_eskf/core/lie"
	"github.com/ct-eskf/ct_eskf/core/nav"
	"github.com/ct-eskf/ct_eskf/msgs"
	"github.com/ct-eskf/ct_eskf/node/internal/finding"
	"github.com/ct-eskf/ct_eskf/node/internal/input"
	"github.com/ct-eskf/ct_eskf/node/internal/param"
)

const (
	barometerGroup = "barometer"
	// barometerSpacing thins out a fast one, whose errors are not independent. 5 Hz passes.
	barometerSpacing = 180 * time.Millisecond
	// The air's pressure in Pa, from the highest mountain to the deepest mine.
	leastPressure, mostPressure = 3e4, 1.4e5
	// hungReadings is more than noise leaves alike in a row.
	hungReadings = 100
)

var (
	notAirPressure = &finding.Problem{
		Code:  "wrong-scale",
		Level: finding.Warning,
		Cause: "it reads %.6g, which is not the air's pressure in Pa",
		Cure:  "set SETTING",
		Holds: finding.UntilUsed,
	}
	hungBarometer = &finding.Problem{
		Code:  "frozen",
		Level: finding.Warning,
		Cause: "has repeated one value %d times, and is not fused while it does",
		Cure:  "check its driver and its cable",
		Holds: finding.UntilUsed,
	}
)

// barometerParams is the pressure of the air.
type barometerParams struct {
	commonParams
	scale float64
}

func (p *barometerParams) rows() []param.Row {
	return append(
		p.aidingRows(barometerGroup, aidingDefaults{
			topic: "", topicText: "Topic of a barometer.",
			sigma: "6", sigmaText: "Least standard deviation of a pressure, Pa. Near sea level, 12 Pa is a metre.",
		}),
		param.Fixed("barometer.scale", param.Number(&p.scale, 1e-6, 1e6), "1", "Factor that converts the pressure to Pa; 100 for hPa."),
		fieldsRow("barometer.fields", &p.Fields, "pressure=p in hPa"),
	)
}

func (p *barometerParams) open(set *Set) {
	b := &barometer{params: p}
	b.Sensor = set.add(&p.commonParams, Traits{
		Group:     barometerGroup,
		Timeout:   usualTimeout,
		need:      input.OptIn,
		measures:  nav.Barometer,
		hasFields: true,
		Advice:    Advice{Rejected: "shield it from wind, fans and light, as with a piece of open foam"},
	}, b.handle, new(msgs.FluidPressure))
}

type barometer struct {
	*Sensor
	params   *barometerParams
	pressure float64 // the latest
	alike    int     // readings in a row
}

func (b *barometer) handle(message msgs.Message) input.Reason {
	m := message.(*msgs.FluidPressure)
	pressure := m.Pressure * b.params.scale
	switch {
	case m.Pressure == 0:
		return input.NoInformation
	case !(pressure > 0) || math.IsInf(pressure, 0):
		return input.NotFinite
	case pressure < leastPressure || pressure > mostPressure:
		b.reportUnit(pressure)
		return input.Implausible
	case b.thins(barometerSpacing):
		return input.Thinned
	case b.isHung(pressure):
		return input.NoInformation
	}
	// A driver states the chip's noise, which is far less than what draughts add.
	sigma := b.params.Sigma
	if stated := math.Sqrt(m.Variance) * b.params.scale; stated > sigma && stated < mostSigma {
		sigma = stated
	}
	altitude, perPascal := pressureAltitude(pressure)
	sigma *= perPascal
	// Its place on the vehicle matters too little to ask for a transform.
	b.Mounting.Frame, b.Mounting.Found = m.FrameID, true
	return b.measure(&nav.Measurement{Value: lie.Vec3{X: altitude}, Covariance: lie.Diag(lie.Splat(sigma * sigma)), Measured: [3]bool{true}})
}

// pressureAltitude returns the altitude in the troposphere of ISO 2533, and the metres for each pascal there.
func pressureAltitude(pressure float64) (altitude, perPascal float64) {
	const (
		seaLevel = 101325  // Pa
		ceiling  = 44330.8 // m: 288.15 K over 6.5 K/km
		exponent = 0.190263
	)
	left := ceiling * math.Pow(pressure/seaLevel, exponent)
	return ceiling - left, exponent * left / pressure
}

func (b *barometer) reportUnit(pressure float64) {
	const usual = 9e4 // Pa
	factor := powerOfTen(usual / pressure)
	if cured := pressure * factor; cured < leastPressure || cured > mostPressure {
		b.Report(notAirPressure.Cured("name a barometer as barometer.topic, and not a gauge of depth or airspeed"), pressure)
		return
	}
	b.ReportWith(notAirPressure, "barometer.scale:="+number(b.params.scale*factor), pressure)
}

func (b *barometer) isHung(pressure float64) bool {
	b.alike++
	if pressure != b.pressure {
		b.pressure, b.alike = pressure, 1
	}
	if b.alike == hungReadings {
		b.Report(hungBarometer, hungReadings)
	}
	return b.alike >= hungReadings
}
