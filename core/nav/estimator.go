package nav

import (
	"time"

	"github.com/ct-eskf/ct_eskf/core/nav/internal/aiding"
	"github.com/ct-eskf/ct_eskf/core/nav/internal/align"
	"github.com/ct-eskf/ct_eskf/core/nav/internal/bank"
	"github.com/ct-eskf/ct_eskf/core/nav/internal/compass"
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
	compass  compass.Compass
	plain    plainStart
	trial    frameTrial
	// compassMiss is the turn by which the magnetometer last disagreed, and its sigma; zero without one.
	compassMiss Constant
	frozen      bool // the IMU repeats one reading, though the vehicle has moved

	measurement aiding.Measurement // the one in hand, which the cycle may edit
	madeUp      imu.Sample         // likewise
}

// advance is the cycle for an IMU sample.
func (e *estimator) advance(s *imu.Sample) {
	if !e.aligner.Started {
		e.bank.Now = *s
		return
	}
	e.frozen = s.Repeated > 0 && (e.frozen || e.vehicle.Moves(&e.bank) || e.monitor.Contradicted(s.Time))
	switch {
	case s.MadeUp || e.frozen:
		s = e.complete(s)
	case s.Repeated > 0:
		e.madeUp = e.bank.AtRest(s)
		s = &e.madeUp
	}
	silence := max(s.Time-e.bank.Now.Time, imu.Seconds(s.Gap))
	e.bank.Propagate(s, e.settings.plain || silence > imu.LongestGap)
	if e.settings.plain {
		return
	}
	if silence > imu.LongestGap {
		e.restartAfterGap()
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
	b.FollowGyroBias(e.aligner.Aligned && e.settings.integrity.Gating) // outliers would pass for a drift
	e.aligner.StretchPriors(b, e.prior, v.Stopped())
	v.Constrain(b, e.situation())
	e.monitor.Age(b, integrity.Situation{Aligned: e.aligner.Aligned, Stopped: v.Stopped(), Parked: v.Parked(), Rolls: v.Rolls()})
	e.aligner.SeekHeading(b, align.Situation{Stopped: v.Stopped(), Rolls: v.Rolls()})
}

// complete returns a sample that was made up or is frozen, with the motion that the filter and the wheels suggest.
func (e *estimator) complete(s *imu.Sample) *imu.Sample {
	e.madeUp = *s
	if e.frozen {
		e.madeUp.Discard()
	}
	yawRate, known := e.vehicle.YawRate(s.Time)
	e.bank.Complete(&e.madeUp, yawRate, known)
	return &e.madeUp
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
	case m.Source.Secondary:
		return innovation.Record{Verdict: innovation.Waiting}
	default:
		e.start()
	}
	switch {
	case m.Source.Measures == aiding.Pose:
		return e.fusePose(m)
	case m.Source.Carries:
		e.hearWheels(m)
	case m.Source.Magnetic:
		if record, fuse := e.hearCompass(m); !fuse {
			return record
		}
	}
	return e.update(m)
}

// update is the part of that cycle that most sources share.
func (e *estimator) update(m *aiding.Measurement) innovation.Record {
	b, now := &e.bank, e.bank.Now.Time
	e.inputs.Prepare(b, m)
	if usedUp := e.aligner.Tie(b, &e.inputs, m); usedUp {
		e.monitor.NoteFix(now)
		return innovation.Record{}
	}
	if e.monitor.Frozen(b, m) {
		return innovation.Record{Verdict: innovation.Outlier, Fault: innovation.Frozen}
	}
	before := integrity.Prediction{Position: b.Best().Position, Errors: e.inputs.Errors(b, m)}
	record := e.inputs.Update(b, m, e.monitor.Gate(m, b.Searching()), e.monitor.Aside(m.Input))
	if !m.Repeat {
		e.inputs.Learn(b, m, &record, !e.monitor.Rejecting(m.Input))
	}
	e.monitor.Review(b, &e.inputs, m, &record, &before)
	if record.Verdict == innovation.Used {
		e.aligner.NoteUsed(m, before.Errors.White.X, now)
	}
	if e.prior.Attitude == nil && e.aligner.RestsOnHeading() && e.monitor.DisownsHeading(m, &record, now) {
		e.aligner.SearchAgain(b)
	}
	e.judgeFrame(m, &record)
	if m.Source.Supplement != nil {
		m.Source.Supplement(b, m)
	}
	return record
}

func (e *estimator) start() {
	e.aligner.Start(&e.bank, e.prior)
	e.bank.Claim(bank.GyroScale)
	e.vehicle.Start(&e.bank)
}

func (e *estimator) hearWheels(m *aiding.Measurement) {
	m.Measured = e.vehicle.HearWheels(&e.bank, &vehicle.WheelReading{
		Time: m.MadeAt(e.bank.Now.Time), Velocity: m.Value, Measured: m.Measured,
		YawRate: m.YawRate, Lever: m.Lever, Scatter: e.inputs.Scatter(m),
	})
}

func (e *estimator) restartAfterGap() {
	if frame, known := e.placement(); known {
		e.prior.PoseFrame, e.prior.AfterGap = frame, true
	}
	e.monitor.NoteGap(&e.bank)
	e.aligner.RestartAfterGap(&e.bank)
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

func (e *estimator) setting() smooth.Setting {
	return smooth.Setting{
		Mount:         e.bank.Layout.Mount(),
		GyroNoise:     e.bank.Now.Noise.Gyro,
		Period:        e.bank.Now.Period,
		Wandering:     e.monitor.Wandering,
		Doubt:         e.monitor.PositionDoubt(e.bank.Now.Time),
		FixDelay:      e.bank.Layout.Slot(aiding.FixDelay),
		FixDelayStart: e.settings.fixDelay,
		Antenna:       e.aligner.Antenna,
		Aligned:       e.aligner.Aligned,
		Anchored:      e.aligner.Anchored,
		Stopped:       e.vehicle.Stopped(),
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
	e.inputs.Drift = s.poseDrift
	e.compass = compass.New(s.compass)
	e.plain = plainStart{}
	e.trial = frameTrial{}
	e.compassMiss = Constant{}
	e.frozen = false
}

func (e *estimator) copyFrom(other *estimator) {
	e.settings = other.settings
	e.prior = other.prior
	e.bank.CopyFrom(&other.bank)
	e.inputs.CopyFrom(&other.inputs)
	e.aligner = other.aligner
	e.vehicle = other.vehicle
	e.monitor.CopyFrom(&other.monitor)
	e.compass = other.compass
	e.plain = other.plain
	e.trial = other.trial
	e.compassMiss = other.compassMiss
	e.frozen = other.frozen
}
