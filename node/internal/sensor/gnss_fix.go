package sensor

import (
	"fmt"
	"math"

	"github.com/ct-eskf/ct_eskf/core/earth"
	"github.com/ct-eskf/ct_eskf/core/lie"
	"github.com/ct-eskf/ct_eskf/core/nav"
	"github.com/ct-eskf/ct_eskf/msgs"
	"github.com/ct-eskf/ct_eskf/node/internal/covariance"
	"github.com/ct-eskf/ct_eskf/node/internal/crosscheck"
	"github.com/ct-eskf/ct_eskf/node/internal/finding"
	"github.com/ct-eskf/ct_eskf/node/internal/frames"
	"github.com/ct-eskf/ct_eskf/node/internal/input"
	"github.com/ct-eskf/ct_eskf/node/internal/param"
)

const (
	fixGroup          = "gnss_fix"
	statusUnset       = -2  // NavSatStatus's default from Jazzy on
	covarianceUnknown = 0   // NavSatFix's COVARIANCE_TYPE_UNKNOWN
	manyUnset         = 10  // fixes in a row; more than a driver sends while it starts
	verticalDilution  = 2   // the usual ratio of a fix's vertical error to its horizontal
	notableReset      = 2.0 // m; a smaller reset is part of following RTK among reflections
	leastReset        = 0.3 // m; enough to matter to a mower
)

const fixSigmaText = "Horizontal standard deviation of a fix whose message has no covariance, m. The vertical is twice this."

var (
	statusNeverSet = &finding.Problem{
		Code:  "status-unset",
		Level: finding.Warning,
		Cause: "its fixes have a position but status -2 (unknown), so they are dropped",
		Cure:  "have the driver set the status, or set SETTING",
		Holds: finding.UntilUsed,
	}
	positionReset = &finding.Problem{
		Code:    "position-reset",
		Level:   finding.Warning,
		Cause:   "GNSS was %.1f m from the estimate%s, so the position was reset to GNSS",
		Cure:    "if this repeats, check the antenna's view of the sky, and the wheels for slip",
		Symptom: true,
		Holds:   finding.ForAMinute,
	}
	smallReset = &finding.Problem{
		Code:    "position-step",
		Level:   finding.Info,
		Cause:   "GNSS jumped by %.1f m, over 3 times its stated sigma, and stayed there, so the position was reset to GNSS",
		Cure:    "look for trees and walls that give the receiver a false RTK solution",
		Symptom: true,
		Holds:   finding.ForAMinute,
	}
)

var fixDelay = delayConstant(fixGroup,
	func(c *nav.Calibration) *nav.Constant { return &c.FixDelay }, 1.2,
	"Time offset of the fixes against the IMU, s. At 0.1, a fix stamped 5.1 s was measured at the IMU's 5.0 s.")

// fixParams is the position of a GNSS antenna.
type fixParams struct {
	commonParams
	acceptUnsetStatus bool
	geoidSeparation   float64
}

func (p *fixParams) rows() []param.Row {
	return append(
		p.aidingRows(fixGroup, aidingDefaults{
			topic: "gnss/fix", topicText: "Topic of the GNSS fixes, as NavSatFix or GPSFix.",
			sigma: "2", sigmaText: fixSigmaText,
		}),
		param.Fixed("gnss_fix.accept_unset_status", param.Flag(&p.acceptUnsetStatus), "false",
			"Use fixes with status −2, from a driver that never sets it."),
		param.Fixed("gnss_fix.geoid_separation", param.Number(&p.geoidSeparation, -mostSeparation, mostSeparation), "0",
			"Height of sea level above the ellipsoid, m. It is added to a GPSFix's altitude, and not to a NavSatFix's."),
		p.positionRow(fixGroup, "the antenna"),
		fieldsRow("gnss_fix.fields", &p.Fields, "latitude=lat, longitude=lon, altitude=alt in mm"),
	)
}

func (*fixParams) constants() []param.Constant { return []param.Constant{fixDelay, antennaX, antennaY} }

func (p *fixParams) open(set *Set) {
	f := &fix{params: p, receiver: &set.receiver, datum: set.config.Datum}
	f.Sensor = set.add(&p.commonParams, Traits{
		Group:           fixGroup,
		Timeout:         gnssTimeout,
		SilenceExpected: set.posesReplaceGNSS,
		Anchors:         true,
		ResetsFilter:    true,
		Delay:           fixDelay.In,
		need:            input.UnlessAided,
		measures:        nav.Fix,
		hasFields:       true,
		onReset:         f.reportReset,
		onOutcome:       f.noteGrade,
		CheckLearned:    f.checkLearned,
		Advice:          receiverAdvice,
		diagnose:        diagnoseFixes,
	}, f.handle, new(msgs.NavSatFix), new(msgs.GPSFix))
	set.wiring.sensors[crosscheck.Fixes] = f.Sensor
	set.fixes = append(set.fixes, f)
}

type fix struct {
	*Sensor
	params   *fixParams
	receiver *receiver
	datum    *frames.Datum
	unset    int // fixes in a row with a place but no status
	rtk      rtkWatch

	latestRTK, fusedRTK bool // the latest fix had RTK, and the latest that was fused
}

func (f *fix) handle(message msgs.Message) input.Reason {
	if m, ok := message.(*msgs.GPSFix); ok {
		return f.handleGPSFix(m)
	}
	return f.handleNavSatFix(message.(*msgs.NavSatFix))
}

func (f *fix) handleNavSatFix(m *msgs.NavSatFix) input.Reason {
	f.receiver.lost = !f.checkStatus(m)
	if f.receiver.lost {
		return input.NoFix
	}
	if !frames.OnEarth(m.Latitude, m.Longitude) {
		return input.NotFinite
	}
	var stated lie.Mat3
	if m.PositionCovarianceType != covarianceUnknown {
		stated = covariance.UpperLeft(m.PositionCovariance[:], 3)
	}
	position := nav.Measurement{Lever: f.filter.LeverArm(f.mount(m.FrameID).Translation)}
	f.receiver.antenna = f.Mounting
	position.Covariance, position.Measured = f.covariance(stated, lie.Vec3{X: 1, Y: 1, Z: verticalDilution}, covariance.UselessPosition)
	if !position.Measured[0] || !position.Measured[1] {
		return input.NoInformation
	}
	altitude := m.Altitude
	if !frames.IsAltitude(altitude) {
		altitude = 0
		position.Measured[2] = false
	}
	if !f.datum.Known() {
		f.datum.Set(m.Latitude, m.Longitude, altitude)
		f.set.FollowDatum(true)
	}
	place := earth.Degrees(m.Latitude, m.Longitude, altitude).Frame()
	position.Value = place.Origin
	if f.isFirst() {
		f.crossCheck(&place, &position)
	}
	f.receiver.latest = placedFix{place, position.Covariance.X.X}
	f.receiver.status = max(m.Status, 0)
	f.receiver.service = m.Service
	f.watchRTK(m.Status, math.Sqrt(max(stated.X.X, 0)))
	return f.measure(&position)
}

// isFirst is true of the receiver that the GNSS velocity belongs to, and that the other sensors are checked against.
func (f *fix) isFirst() bool { return f == f.set.fixes[0] }

func (f *fix) crossCheck(place *earth.Frame, position *nav.Measurement) {
	f.set.pose.compareFix(f.time, position)
	checker := f.set.wiring.checker
	checker.Layout.Antenna = f.Mounting.Pose.Translation
	checker.AddFix(f.time, place.Origin, place.Axes, math.Sqrt(position.Covariance.X.X))
}

// checkStatus reports whether a message holds a fix, and watches for a driver that never says so.
func (f *fix) checkStatus(m *msgs.NavSatFix) bool {
	// On Humble a message that was never filled in has status 0, at latitude and longitude 0.
	placed := m.Latitude != 0 || m.Longitude != 0
	unset := m.Status == statusUnset
	valid := m.Status >= 0 || unset && f.params.acceptUnsetStatus
	if placed && unset && !valid {
		f.unset++
	} else {
		f.unset = 0
	}
	if f.unset == manyUnset {
		f.ReportWith(statusNeverSet, "gnss_fix.accept_unset_status:=true")
	}
	return valid && placed
}

func (f *fix) checkLearned(l *nav.Learned) {
	f.checkAntenna(l)
	f.checkSigma()
}

var otherSigma = &finding.Problem{
	Code:    "no-covariance",
	Level:   finding.Info,
	Cause:   "has no usable covariance, so a standard deviation of %g is assumed, but its fixes scatter by %.2g m",
	Cure:    "set SETTING, if the receiver is always this good",
	Symptom: true,
}

// checkSigma offers a sigma for fixes that state none, if their scatter shows what it is. A small one is RTK's
// only if it is white, since an ordinary receiver that smooths its fixes also takes small steps.
func (f *fix) checkSigma() {
	const (
		fewestFixes = 100
		rtkScatter  = 0.03 // m
		white       = 0.9  // the most miss over scatter
		margin      = 2
		smooth      = 0.004 // m; below RTK's noise
	)
	fit := &f.Fit
	if !f.Reported(noCovariance) || fit.steps < fewestFixes {
		return
	}
	isRTK := fit.Scatter > smooth && fit.Scatter < rtkScatter && fit.miss < white*fit.Scatter && f.params.Sigma > 5*margin*rtkScatter
	if isRTK || fit.Scatter > margin*f.params.Sigma {
		f.ReportWith(otherSigma, fmt.Sprintf("gnss_fix.sigma:=%.2g", margin*fit.Scatter), f.params.Sigma, fit.Scatter)
	}
}

// reportReset skips one that lies within the error that the fixes state, which is no fault of theirs.
func (f *fix) reportReset(reset nav.Reset) {
	const sigmas = 3
	variance := f.Fit.Latest.Variance
	vertical := min(variance.Z, verticalDilution*verticalDilution*variance.X) // a larger one may stand for no altitude
	stated := sigmas * math.Sqrt(variance.X+variance.Y+vertical)
	switch {
	case reset.Cause != nav.Moved || reset.Source != f.source:
	case reset.Size < stated:
	case reset.Size > notableReset:
		lasted := ""
		if seconds := math.Round(f.Fit.rejectedFor.Seconds()); seconds > 0 {
			lasted = fmt.Sprintf(" for %.0f s", seconds)
		}
		f.Report(positionReset, reset.Size, lasted)
	case reset.Size > leastReset:
		f.Report(smallReset, reset.Size)
	}
}

func diagnoseFixes(crosscheck.Mistake) diagnosis {
	return diagnosis{
		problem: wrongAxes.Cured("check that its driver gives south and west as negative, and does not swap latitude and longitude"),
		cause:   "its track is the mirror image of the vehicle's motion",
		harm:    misleads,
	}
}
