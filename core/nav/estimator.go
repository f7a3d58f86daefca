package nav

import (
	"time"

	"github.com/ct-eskf/ct_eskf/core/earth"
	"github.com/ct-eskf/ct_eskf/core/ins"
	"github.com/ct-eskf/ct_eskf/core/lie"
	"github.com/ct-eskf/ct_eskf/core/nav/internal/aiding"
	"github.com/ct-eskf/ct_eskf/core/nav/internal/align"
	"github.com/ct-eskf/ct_eskf/core/nav/internal/bank"
	"github.com/ct-eskf/ct_eskf/core/nav/internal/compass"
	"github.com/ct-eskf/ct_eskf/core/nav/internal/event"
	"github.com/ct-eskf/ct_eskf/core/nav/internal/imu"
	"github.com/ct-eskf/ct_eskf/core/nav/internal/innovation"
	"github.com/ct-eskf/ct_eskf/core/nav/internal/integrity"
	"github.com/ct-eskf/ct_eskf/core/nav/internal/smooth"
	"github.com/ct-eskf/ct_eskf/core/nav/internal/states"
	"github.com/ct-eskf/ct_eskf/core/nav/internal/vehicle"
	"github.com/ct-eskf/ct_eskf/core/nav/internal/warmstart"
)

// estimator wires the parts into the two cycles. It takes data in order of time.
type estimator struct {
	parts
	// These hold memory of their own.
	bank    bank.Bank
	inputs  aiding.Inputs
	monitor integrity.Monitor

	measurement aiding.Measurement // the one in hand, which the cycle may edit
	synthetic   imu.Sample         // likewise
}

// parts is the share of an estimator of which a copy is a snapshot.
type parts struct {
	settings  *settings
	prior     align.Prior
	aligner   align.Aligner
	vehicle   vehicle.Vehicle
	poseFrame warmstart.Frame
	plain     plainStart
	lastReset event.Reset
	frozen    bool // the IMU repeats one reading, though the vehicle has moved
}

// begin makes e an estimator that has seen nothing, and keeps its memory.
func (e *estimator) begin(s *settings) {
	e.parts = parts{settings: s, prior: s.prior, vehicle: vehicle.New(&s.vehicle), poseFrame: warmstart.Frame{Placement: s.poseFrame}}
	e.bank.Reset(s.layout, s.iterations)
	e.inputs.Reset(s.inputs, s.plain)
	e.inputs.Drift = s.poseDrift
	e.inputs.Compass = compass.New(s.compass)
	e.monitor.Start(s.gating, len(s.inputs))
}

func (e *estimator) copyFrom(other *estimator) {
	e.parts = other.parts
	e.bank.CopyFrom(&other.bank)
	e.inputs.CopyFrom(&other.inputs)
	e.monitor.CopyFrom(&other.monitor)
}

// advance is the cycle for an IMU sample.
func (e *estimator) advance(s *imu.Sample) {
	if !e.aligner.Started {
		e.bank.Now = *s
		return
	}
	e.frozen = s.Repeated > 0 && (e.frozen || e.vehicle.Moves(&e.bank) || e.monitor.Contradicted(s.Time))
	switch {
	case s.Synthetic || e.frozen:
		s = e.complete(s)
	case s.Repeated > 0:
		e.synthetic = e.bank.AtRest(s)
		s = &e.synthetic
	}
	silence := max(s.Time-e.bank.Now.Time, imu.Seconds(s.Gap))
	e.bank.Propagate(s, e.settings.plain || silence > imu.LongestGap)
	if e.settings.plain {
		return
	}
	if silence > imu.LongestGap {
		e.reset(event.LostIMU, s.Gap, nil)
	}
	if s.Tick > 0 {
		e.tick()
	}
}

// tick is the part of that cycle that runs ten times a second.
func (e *estimator) tick() {
	b, v := &e.bank, &e.vehicle
	b.Age()
	motion := b.MotionNow()
	b.LearnNoise(e.aligner.Aligned && (motion.Moves() || motion.Turns()) && !e.monitor.GNSSIsSilent(b.Now.Time))
	b.FollowGyroBias(e.aligner.Aligned && e.settings.gating) // outliers would pass for a drift
	e.aligner.StretchPriors(b, e.prior, v.Stopped())
	v.Constrain(b, e.situation())
	e.monitor.Age(b, integrity.Situation{
		Aligned: e.aligner.Aligned, Stopped: v.Stopped(), Parked: v.Parked(), Rolls: v.Rolls(),
		Unchecked: e.prior.Attitude == nil && e.aligner.RestsOnHeading(),
	})
	e.inputs.Readout.Age(b, e.monitor.Parked())
	blind := b.Now.Synthetic && !e.frozen && !v.Moves(b)
	if lost := e.aligner.SeekHeading(b, align.Situation{Stopped: v.Stopped(), Rolls: v.Rolls(), Blind: blind}); lost {
		e.reset(event.HeadingLost, motion.Noise.Yaw, nil)
	}
}

// complete returns a sample that is synthetic or frozen, with the motion that the filter and the wheels suggest.
func (e *estimator) complete(s *imu.Sample) *imu.Sample {
	e.synthetic = *s
	if e.frozen {
		e.synthetic.Discard()
	}
	yawRate, known := e.vehicle.YawRate(s.Time)
	e.bank.Complete(&e.synthetic, yawRate, known)
	return &e.synthetic
}

// fuse is the cycle for a measurement.
func (e *estimator) fuse(given *aiding.Measurement, due time.Duration) innovation.Record {
	e.measurement = *given
	m, now := &e.measurement, e.bank.Now.Time
	e.bank.Flush()
	if e.settings.plain {
		return e.fusePlain(m)
	}
	if (now - due).Seconds() > imu.LongestStep {
		return innovation.Record{Verdict: innovation.TooOld} // it fell in a gap of the IMU
	}
	switch {
	case e.aligner.Started:
	case m.Source.HasOffset():
		return innovation.Record{Verdict: innovation.Waiting}
	default:
		e.start()
	}
	if record, wanted := e.screen(m); !wanted {
		return record
	}
	return e.update(m)
}

// screen lets the other parts see a measurement first. If it is not wanted for an update, the record says why.
func (e *estimator) screen(m *aiding.Measurement) (_ innovation.Record, wanted bool) {
	b := &e.bank
	switch m.Source.Measures {
	case aiding.WheelVelocity:
		e.addWheelReading(m)
	case aiding.Field:
		if undisturbed := e.inputs.ScreenField(b, m); !undisturbed {
			return innovation.Record{Verdict: innovation.Outlier, Fault: innovation.Disturbed}, false
		}
		if !e.aligner.ScreenCompass(b, &e.inputs, m) {
			return innovation.Record{}, false
		}
	}
	e.inputs.Prepare(b, m)
	if usedUp := e.aligner.Tie(b, &e.inputs, m); usedUp {
		e.monitor.NoteFirstFix(b.Now.Time)
		return innovation.Record{}, false
	}
	if e.monitor.Frozen(b, m) {
		return innovation.Record{Verdict: innovation.Outlier, Fault: innovation.Frozen}, false
	}
	return innovation.Record{}, m.Source.Measures != aiding.Pose || !e.findFrame(m)
}

// update fuses a measurement through the gate, and does what the monitor makes of its record.
func (e *estimator) update(m *aiding.Measurement) innovation.Record {
	b := &e.bank
	before := integrity.Prediction{Position: b.Best().Position, Errors: e.inputs.Errors(b, m)}
	record := e.inputs.Fuse(b, m, e.monitor.Gate(m), e.monitor.Excluded(m.Input))
	e.inputs.Learn(b, m, &record, !e.monitor.Refused(m.Input))
	decision := e.monitor.Review(b, m, &record, &before)
	if decision.Cause != 0 {
		e.reset(decision.Cause, decision.Size, m)
	}
	e.loosen(decision.Loosen)
	if record.Verdict == innovation.Used {
		e.noteUsed(m, &record, &before.Errors)
	}
	if m.Source.Supplement != nil {
		m.Source.Supplement(b, m)
	}
	return record
}

func (e *estimator) noteUsed(m *aiding.Measurement, r *innovation.Record, errors *aiding.Errors) {
	b, now := &e.bank, e.bank.Now.Time
	e.aligner.NoteUsed(m, errors.White.X, now)
	if m.Source.Measures == aiding.Pose {
		e.notePose(m)
	}
	if m.Source.Measures != aiding.Position {
		return
	}
	if refuted := e.poseFrame.Judge(m, r); refuted {
		e.reset(event.HeadingLost, b.MotionNow().Noise.Yaw, m)
	}
	if e.monitor.Leads(m.Input) {
		e.inputs.Follow(b, m, errors, !e.monitor.Parked() && !e.monitor.MapRules(now))
	}
}

func (e *estimator) start() {
	e.aligner.Start(&e.bank, e.prior)
	e.bank.Claim(bank.GyroScale)
	e.vehicle.Start(&e.bank)
}

func (e *estimator) addWheelReading(m *aiding.Measurement) {
	m.Measured = e.vehicle.AddWheelReading(&e.bank, &vehicle.WheelReading{
		Time: m.MadeAt(e.bank.Now.Time), Velocity: m.Value, Measured: m.Measured,
		YawRate: m.YawRate, Lever: m.Lever, Scatter: e.inputs.Scatter(m),
	})
}

func (e *estimator) situation() vehicle.Situation {
	rejecting, aside := e.monitor.Wheels()
	return vehicle.Situation{
		Aligned:      e.aligner.Aligned,
		WheelsAgree:  !rejecting,
		WheelsFailed: aside,
		GNSSIsSilent: e.monitor.GNSSIsSilent(e.bank.Now.Time),
	}
}

func (e *estimator) yawMargin() float64 { return aiding.YawMargin(e.inputs.Readout.Wandering) }

func (e *estimator) unmodelledPosition() lie.Mat3 {
	return e.monitor.UnmodelledPosition(e.inputs.Readout.Hidden, e.bank.Now.Time)
}

func (e *estimator) setting() smooth.Setting {
	l := &e.bank.Layout
	s := smooth.Setting{
		Mount:              l.Mount(),
		GyroNoise:          e.bank.Now.Noise.Gyro,
		Period:             e.bank.Now.Period,
		Wandering:          e.inputs.Readout.Wandering,
		UnmodelledPosition: e.unmodelledPosition(),
		Antenna:            e.aligner.Antenna,
		Aligned:            e.aligner.Aligned,
		Anchored:           e.aligner.Anchored,
		Stopped:            e.vehicle.Stopped(),
	}
	if l.Leading != nil {
		s.FixDelay, s.FixDelayStart = l.Slot(l.Leading), l.Start(l.Leading)
	}
	return s
}

func (e *estimator) asFilter() warmstart.Filter {
	f := e.bank.Best()
	covariance := f.P.Block(ins.Position, ins.Position).Add(e.unmodelledPosition())
	return warmstart.Filter{
		Bank: &e.bank, Aligner: &e.aligner, Inputs: &e.inputs,
		Position: f.Position.Add(e.inputs.Readout.FixOffset.At(&f.State)),
		Variance: states.LevelVariance(covariance, earth.Up(f.Position)) / 2,
	}
}
