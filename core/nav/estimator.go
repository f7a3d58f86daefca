package nav

import (
	"github.com/ct-eskf/ct_eskf/core/earth"
	"github.com/ct-eskf/ct_eskf/core/ins"
	"github.com/ct-eskf/ct_eskf/core/lie"
)

// estimator is the filter with its parts around it. It takes data in order of time.
type estimator struct {
	config  *Config
	initial *Attitude
	sample
	gravity lie.Vec3 // in ECEF; it changes slowly, so it is kept

	phase      Phase // never DeadReckoning
	referenced bool  // a measurement has tied the estimate to the Earth's axes
	anchored   bool  // a fix has tied it to a place
	hasHeight  bool
	bank       []hypothesis
	gates      []gate // by source
	search     search
	vehicle    vehicle
	recovery   recovery
	plain      plainStart
}

// hypothesis is a filter, and the evidence for it. After alignment only one is left.
type hypothesis struct {
	ins.Filter
	evidence float64 // log likelihood, against the first one's
}

// reset makes e an estimator that has seen nothing, and keeps its memory.
func (e *estimator) reset(config *Config) {
	*e = estimator{
		config: config, initial: config.Initial,
		bank:    append(e.bank[:0], hypothesis{}),
		gates:   append(e.gates[:0], make([]gate, len(config.Sources))...),
		vehicle: newVehicle(config),
	}
	for i, c := range config.Calibration.byState() {
		e.best().Calibration[firstConstant-ins.Calibration+i] = c.Value
	}
}

func (e *estimator) best() *ins.Filter { return &e.bank[0].Filter }

func (e *estimator) copyFrom(other *estimator) {
	bank, gates := e.bank[:0], e.gates[:0]
	*e = *other
	bank, gates = append(bank, other.bank...), append(gates, other.gates...)
	e.bank, e.gates = bank, gates
}

func (e *estimator) enabled(p Part) bool { return e.config.Disabled&p == 0 }

// advance is the cycle for an IMU sample.
func (e *estimator) advance(s *sample) {
	e.propagate(s)
	if e.phase == Idle || e.config.Plain {
		return
	}
	if s.gap > longestGap {
		e.restartAfterGap()
	}
	if s.tick > 0 {
		e.age(s.tick)
		e.useVehicle()
		e.align()
	}
}

// fuse is the cycle for a measurement.
func (e *estimator) fuse(in *entry) Outcome {
	if e.config.Plain {
		return e.fusePlain(in)
	}
	if (e.time - in.due).Seconds() > longestGap {
		return Outcome{Verdict: TooOld} // it fell in a gap of the IMU
	}
	m := *in
	e.hearWheels(&m)
	if usedUp := e.prepare(&m); usedUp {
		return Outcome{}
	}
	at := e.momentOf(&e.best().State, &m)
	noise := e.noiseOf(&m, &at)
	outcome := e.update(func(x ins.State) ins.Observation { return e.observe(&x, &m, noise) }, e.ruleFor(&m, &at))
	e.gates[m.Source].record(&m, &outcome, e.time)
	e.reconsider(&m, &outcome)
	e.steadyHeight(&m)
	return outcome
}

func (e *estimator) propagate(s *sample) {
	if e.phase != Idle {
		step, noise := ins.Step{From: e.Reading, To: s.Reading, Duration: (s.time - e.time).Seconds()}, s.noise
		if s.gap > 0 && !e.config.Plain {
			step, noise = bridge(e.smooth, s, step.Duration)
		}
		for i := range e.bank {
			e.bank[i].Propagate(step, noise)
		}
		if s.tick > 0 {
			e.gravity = earth.Gravity(e.best().Position)
		}
	}
	e.sample = *s
}
