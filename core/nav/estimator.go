package nav

import (
	"time"

	"github.com/ct-eskf/ct_eskf/core/nav/internal/aiding"
	"github.com/ct-eskf/ct_eskf/core/nav/internal/align"
	"github.com/ct-eskf/ct_eskf/core/nav/internal/bank"
	"github.com/ct-eskf/ct_eskf/core/nav/internal/imu"
	"github.com/ct-eskf/ct_eskf/core/nav/internal/innovation"
	"github.com/ct-eskf/ct_eskf/core/nav/internal/integrity"
	"github.com/ct-eskf/ct_eskf/core/nav/internal/smooth"
	"github.com/ct-eskf/ct_eskf/core/nav/internal/vehicle"
)

// estimator wires the parts into the two cycles. It takes data in order of time.
type estimator struct {
	settings *settings
	prior    align.Prior
	bank     bank.Bank
	inputs   aiding.Inputs
	aligner  align.Aligner
	vehicle  vehicle.Vehicle
	monitor  integrity.Monitor
	plain    plainStart

	measurement aiding.Measurement // the one in hand, which the cycle may edit
}

// advance is the cycle for an IMU sample.
func (e *estimator) advance(s *imu.Sample) {
	if !e.aligner.Started {
		e.bank.Now = *s
		return
	}
	e.bank.Propagate(s, !e.settings.plain)
	if e.settings.plain {
		return
	}
	if s.Gap > imu.LongestGap {
		e.restartAfterGap()
	}
	if s.Tick > 0 {
		e.monitor.Age(&e.bank)
		e.bank.Age()
		e.vehicle.Constrain(&e.bank, e.situation())
		e.aligner.SeekHeading(&e.bank, e.vehicle.Stopped())
	}
}

// fuse is the cycle for a measurement.
func (e *estimator) fuse(given *aiding.Measurement, due time.Duration) innovation.Record {
	e.measurement = *given
	m, b, now := &e.measurement, &e.bank, e.bank.Now.Time
	if e.settings.plain {
		return e.fusePlain(m)
	}
	if (now - due).Seconds() > imu.LongestGap {
		return innovation.Record{Verdict: innovation.TooOld} // it fell in a gap of the IMU
	}
	if !e.aligner.Started {
		e.start()
	}
	if m.Source.Carries {
		e.hearWheels(m)
	}
	if usedUp := e.aligner.Tie(b, &e.inputs, m); usedUp {
		e.monitor.NoteFix(now)
		return innovation.Record{}
	}
	record := e.inputs.Update(b, m, e.monitor.Gate(m, b.Searching()))
	e.inputs.Learn(m, &record, now, !e.monitor.Rejecting(m.Input))
	e.monitor.Review(b, &e.inputs, m, &record)
	if record.Verdict == innovation.Used {
		e.aligner.NoteUsed(m.Source, now)
	}
	if m.Source.Supplement != nil {
		m.Source.Supplement(b, m)
	}
	return record
}

// start sets the filter up. The wheels' states wait until there are wheels.
func (e *estimator) start() {
	e.aligner.Start(&e.bank, e.prior)
	for _, input := range e.inputs.All {
		if !input.Carries {
			e.bank.Claim(input.States...)
		}
	}
	e.vehicle.Start(&e.bank)
}

func (e *estimator) hearWheels(m *aiding.Measurement) {
	m.Measured = e.vehicle.HearWheels(&e.bank, &vehicle.WheelReading{
		Time: m.MadeAt(e.bank.Now.Time), Velocity: m.Value, Measured: m.Measured,
		YawRate: m.YawRate, Lever: m.Lever, Scatter: e.inputs.Scatter(m),
	})
	e.bank.Claim(m.Source.States...)
}

func (e *estimator) restartAfterGap() {
	e.monitor.NoteGap(&e.bank)
	e.inputs.Forget()
	e.aligner.RestartAfterGap(&e.bank)
}

func (e *estimator) situation() vehicle.Situation {
	return vehicle.Situation{
		Aligned:      e.aligner.Aligned,
		WheelsAgree:  !e.monitor.WheelsRejected(),
		GNSSIsSilent: e.monitor.GNSSIsSilent(e.bank.Now.Time),
	}
}

func (e *estimator) setting() smooth.Setting {
	return smooth.Setting{
		Mount: e.bank.Layout.Mount(), GyroNoise: e.bank.Now.Noise.Gyro, Period: e.bank.Now.Period,
		Antenna: e.aligner.Antenna, Aligned: e.aligner.Aligned, Anchored: e.aligner.Anchored, Stopped: e.vehicle.Stopped(),
	}
}

// reset makes e an estimator that has seen nothing, and keeps its memory.
func (e *estimator) reset(s *settings) {
	e.settings = s
	e.prior = s.prior
	e.bank.Reset(s.layout, s.iterations)
	e.inputs.Reset(s.inputs, s.plain)
	e.aligner = align.Aligner{}
	e.vehicle = vehicle.New(&s.vehicle)
	e.monitor.Reset(&s.integrity, len(s.inputs))
	e.plain = plainStart{}
}

func (e *estimator) copyFrom(other *estimator) {
	e.settings = other.settings
	e.prior = other.prior
	e.bank.CopyFrom(&other.bank)
	e.inputs.CopyFrom(&other.inputs)
	e.aligner = other.aligner
	e.vehicle = other.vehicle
	e.monitor.CopyFrom(&other.monitor)
	e.plain = other.plain
}
