package sensor

import (
	"github.com/ct-eskf/ct_eskf/node/internal/crosscheck"
	"github.com/ct-eskf/ct_eskf/node/internal/finding"
	"github.com/ct-eskf/ct_eskf/node/internal/frames"
	"github.com/ct-eskf/ct_eskf/node/internal/input"
)

// wiring acts on the cross-checks: it names a mistake, and keeps it from the estimate or from its covariance.
type wiring struct {
	checker    *crosscheck.Checker
	sensors    [crosscheck.Odometry + crosscheck.MostOdometry]*Sensor
	odometries int
	verdict    crosscheck.Verdict // as last acted on
	named      []accusation
	revision   int // that those are of
	suspected  int // checks in a row
}

// accusation is a finding that has been made of a mistake.
type accusation struct {
	sensor  *Sensor
	problem *finding.Problem
}

// addOdometry returns the sensor's number. The wheels come first.
func (w *wiring) addOdometry(s *Sensor) int {
	if w.odometries < crosscheck.MostOdometry {
		w.sensors[int(crosscheck.Odometry)+w.odometries] = s
	}
	w.odometries++
	return w.odometries - 1
}

func mountingOf(t frames.Transform) crosscheck.Mounting {
	return crosscheck.Mounting{Rotation: t.Rotation, Position: t.Translation}
}

// ForgetMistakes has the cross-checks start again.
func (set *Set) ForgetMistakes() { set.wiring.checker.Forget() }

// CheckWiring acts on the latest verdict. Call it once a second.
func (set *Set) CheckWiring() {
	const longestSuspicion = 30 // calls, for which the symptoms may wait for their cause
	w, findings := &set.wiring, set.config.Findings
	verdict, before := w.checker.Verdict(), w.verdict
	w.verdict = verdict
	if verdict.Limited {
		wheels := w.sensors[crosscheck.Odometry]
		d := wheels.diagnose(verdict.Limit)
		wheels.Report(d.problem, d.cause)
	}
	w.suspected++
	if !verdict.Suspected {
		w.suspected = 0
	}
	findings.Suspicious = verdict.Suspected && w.suspected < longestSuspicion
	findings.Blamed = ""
	if !verdict.Found {
		set.contain(nil, gated, false)
		return
	}
	if !before.Found || verdict.Revision != before.Revision {
		findings.ExplainSymptoms()
	}
	if verdict.Revision != w.revision {
		w.revision = verdict.Revision
		w.withdraw()
	}
	set.name(verdict)
}

func (set *Set) name(verdict crosscheck.Verdict) {
	w := &set.wiring
	blamed := w.sensors[verdict.Mistake.Sensor]
	set.config.Findings.Blamed = blamed.Topic
	if verdict.Provisional && !verdict.Moved && blamed.Reported(accelerationNegated) {
		set.contain(blamed, tilts, false) // that finding says all that is known yet
		return
	}
	d := blamed.diagnose(verdict.Mistake)
	if verdict.Provisional {
		d = d.asGuess(verdict.Mistake)
	}
	if !verdict.Tied {
		w.accuse(blamed, d)
		set.contain(blamed, d.harm, true)
		return
	}
	other := w.sensors[verdict.Rival.Sensor]
	rival := other.diagnose(verdict.Rival)
	if other == blamed {
		d.cause += ", though another cause fits too"
		rival.problem = otherCause
	} else {
		d.cause += ", unless the fault is in " + other.Topic + ": there is no third sensor to decide"
		rival.cause += ", unless the fault is in " + blamed.Topic + ": there is no third sensor to decide"
	}
	w.accuse(blamed, d)
	w.accuse(other, rival)
	set.contain(blamed, max(d.harm, rival.harm), false)
}

func (w *wiring) accuse(s *Sensor, d diagnosis) {
	if d.problem == nil {
		return
	}
	isNew := true
	for _, a := range w.named {
		isNew = isNew && (a.sensor != s || a.problem.Code != d.problem.Code)
	}
	if isNew {
		s.Withdraw(d.problem) // what another check has said under this code says less
		w.named = append(w.named, accusation{s, d.problem})
	}
	s.ReportAll(d.problem, d.settings, d.cause)
}

func (w *wiring) withdraw() {
	for _, a := range w.named {
		a.sensor.Withdraw(a.problem)
	}
	w.named = w.named[:0]
}

// contain sets a sensor aside if it is surely the one, and the fixes can do without it. The filter then
// starts again, since it has learned from the mistake. Otherwise the covariance must allow for it.
func (set *Set) contain(blamed *Sensor, h harm, sure bool) {
	if set.config.OnlyWarn {
		return
	}
	fixes := set.wiring.sensors[crosscheck.Fixes]
	spare := h >= misleads && sure && !blamed.Propagates && blamed != fixes && fixes.Used > 0
	if spare && !blamed.miswired {
		set.config.Filter.Restart("a miswired sensor was excluded")
	}
	for _, s := range set.Aiding {
		s.miswired = s == blamed && spare
		s.falseYawRate = s == blamed && h == spoilsYawRate
	}
	corrupted := h >= misleads && !spare
	set.config.Filter.InflateCovariance(corrupted, h == tilts)
	if blamed != nil {
		set.config.Findings.Suspicious = corrupted // every sensor then seems to be at fault
	}
}

// Unchecked says what to drive, if the cross-checks have yet to show that the sensor is wired rightly.
func (s *Sensor) Unchecked() string {
	w := &s.set.wiring
	noValues := s.Received == s.Rejected[string(input.Unfilled)]
	if noValues || w.checker.Verdict().Found {
		return ""
	}
	for id, checked := range w.sensors {
		if sensor := crosscheck.Sensor(id); checked == s && toShow(sensor) != "" && !w.checker.Cleared(sensor) {
			return toShow(sensor)
		}
	}
	return ""
}

func toShow(sensor crosscheck.Sensor) string {
	switch sensor {
	case crosscheck.Gyro:
		return "the gyro's sign and scale could not be checked; drive for a minute, with several turns each way"
	case crosscheck.Accelerometer:
		return "the signs of the acceleration could not be checked; speed up and brake briskly, take some corners, or cross a slope"
	case crosscheck.IMU:
		return "whether its x axis points forward could not be checked; drive forward with turns and stops, or for a multirotor check that by eye"
	case crosscheck.Fixes:
		return ""
	case crosscheck.Heading:
		return "its heading offset could not be checked; drive forward for 50 m under open sky, with some turns"
	}
	return "its sign and scale could not be checked; drive for 50 m under open sky, with some turns and stops"
}
