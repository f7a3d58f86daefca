package health

import (
	"slices"
	"testing"
	"time"

	"github.com/ct-eskf/ct_eskf/core/nav"
	"github.com/ct-eskf/ct_eskf/msgs"
	"github.com/ct-eskf/ct_eskf/node/internal/clock"
	"github.com/ct-eskf/ct_eskf/node/internal/finding"
	"github.com/ct-eskf/ct_eskf/node/internal/input"
	"github.com/ct-eskf/ct_eskf/node/internal/sensor"

	_ "github.com/ct-eskf/ct_eskf/internal/check" // for -full
)

// bench is a monitor of two sensors whose records the test writes, and substitutes for the filter.
type bench struct {
	*Monitor
	clock    clock.Clock
	imu, aid *sensor.Sensor
	learned  nav.Learned
	found    []string
}

func (*bench) Anchored() bool         { return true }
func (*bench) Present() nav.Estimate  { return nav.Estimate{} }
func (*bench) Phase() nav.Phase       { return nav.Tracking }
func (b *bench) Learned() nav.Learned { return b.learned }

func newBench(need input.Need, traits sensor.Traits) *bench {
	b := new(bench)
	log := finding.NewLog(&b.clock, func(f finding.Finding) { b.found = append(b.found, f.Topic+" "+f.Code) })
	newSensor := func(topic string, need input.Need, traits sensor.Traits) *sensor.Sensor {
		in := &input.Input{Endpoint: input.Endpoint{Name: topic, Topic: topic}, Need: need}
		in.Reporter = log.Reporter(topic, traits.Group, &in.Used)
		return &sensor.Sensor{Input: in, Traits: traits}
	}
	b.imu = newSensor("imu", input.Essential, sensor.Traits{Propagates: true, Timeout: time.Second})
	b.aid = newSensor("aid", need, traits)
	b.Monitor = New(Config{Sensors: []*sensor.Sensor{b.imu, b.aid}, IMU: b.imu, Filter: b, Clock: &b.clock, Findings: log})
	b.clock.Tick(time.Hour)
	return b
}

// run lets seconds pass, in each of which some sensors send a message.
func (b *bench) run(seconds int, speaking ...*sensor.Sensor) {
	for range seconds {
		b.clock.Tick(b.clock.Now() + time.Second)
		for _, s := range speaking {
			s.Received++
			s.Used++
			s.LastArrival = b.clock.Elapsed()
		}
		b.Check()
	}
}

func (b *bench) expect(t *testing.T, imuLevel, aidLevel uint8, found ...string) {
	t.Helper()
	status := b.Diagnostics("/node", Summary{}).Status
	if status[1].Level != imuLevel || status[2].Level != aidLevel || !slices.Equal(b.found, found) {
		t.Errorf("found %q, with %+v", b.found, status)
	}
}

func TestNeedDecidesWhatAMissingSensorMeans(t *testing.T) {
	optional := newBench(input.Optional, sensor.Traits{})
	optional.run(2)
	optional.expect(t, levelOK, levelOK)
	optional.run(1)
	optional.expect(t, levelError, levelOK, "imu no-messages", "aid not-heard")

	for _, need := range []input.Need{input.OptIn, input.UnlessAided} {
		b := newBench(need, sensor.Traits{})
		b.run(3, b.imu)
		b.expect(t, levelOK, levelWarning, "aid no-messages")
		b.run(1, b.imu, b.aid)
		b.expect(t, levelOK, levelOK, "aid no-messages")
	}
}

func TestSilenceGoesByTheSensorsOwnTimeout(t *testing.T) {
	b := newBench(input.Optional, sensor.Traits{Timeout: 7 * time.Second})
	b.run(5, b.imu, b.aid)
	b.run(7, b.imu)
	b.expect(t, levelOK, levelOK)
	b.run(1, b.imu)
	b.expect(t, levelOK, levelWarning, "aid silent")
	b.run(1, b.imu, b.aid)
	b.expect(t, levelOK, levelOK, "aid silent")
}

func TestLastingOutliersAreNamedUnlessTheyResetTheFilter(t *testing.T) {
	rejected := func(traits sensor.Traits) *bench {
		b := newBench(input.Optional, traits)
		b.aid.Fit = sensor.Fit{Latest: nav.Outcome{Verdict: nav.Outlier}, Streak: 10}
		b.run(11, b.imu, b.aid)
		return b
	}
	rejected(sensor.Traits{ResetsFilter: true}).expect(t, levelOK, levelOK)
	b := rejected(sensor.Traits{})
	b.expect(t, levelOK, levelWarning, "aid rejected")
	b.aid.Fit.Latest.Verdict = nav.Used
	b.expect(t, levelOK, levelOK, "aid rejected")
}

func TestASensorsOwnDelayIsNamedOnceItIsSure(t *testing.T) {
	b := newBench(input.Optional, sensor.Traits{Delay: func(c *nav.Calibration) *nav.Constant { return &c.WheelDelay }})
	b.learned.FixDelay = nav.Constant{Value: 0.5, Sigma: 0.01}
	b.learned.WheelDelay = nav.Constant{Value: 0.5, Sigma: 0.1}
	b.run(5, b.imu, b.aid)
	b.expect(t, levelOK, levelOK)
	b.learned.WheelDelay.Sigma = 0.01
	b.run(1, b.imu, b.aid)
	b.expect(t, levelOK, levelOK, "aid delay")
}

func TestAidingSensorsShowTheirTestRatio(t *testing.T) {
	b := newBench(input.Optional, sensor.Traits{})
	b.aid.Fit.Latest.TestRatio = 0.25
	status := b.Diagnostics("/node", Summary{}).Status
	imuHasOne := slices.ContainsFunc(status[1].Values, func(v msgs.KeyValue) bool { return v.Key == "test ratio" })
	if imuHasOne || !slices.Contains(status[2].Values, msgs.KeyValue{Key: "test ratio", Value: "0.250"}) {
		t.Errorf("got %+v", status)
	}
}
