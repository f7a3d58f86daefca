package sensor

import (
	"math"
	"time"

	"github.com/ct-eskf/ct_eskf/core/lie"
	"github.com/ct-eskf/ct_eskf/core/nav"
	"github.com/ct-eskf/ct_eskf/msgs"
	"github.com/ct-eskf/ct_eskf/node/internal/finding"
	"github.com/ct-eskf/ct_eskf/node/internal/input"
)

const (
	// ownTopicTimeout is for how long fixes must come alone. It spans DDS's discovery, and two gaps at 1 Hz.
	ownTopicTimeout = 3 * time.Second
	slowestFixes    = time.Second           // a longer step is an outage, in which no velocity is due either
	sameEpoch       = 20 * time.Millisecond // a driver may stamp each message of one solution as it sends it
)

var (
	ownTopicSilent = &finding.Problem{
		Code:  "silent",
		Level: finding.Warning,
		Cause: "has stopped, so the velocity in %s is fused instead",
		Cure:  "check its driver",
	}
	wrongTrack = &finding.Problem{
		Code:  "wrong-track",
		Level: finding.Warning,
		Cause: "its track (course over ground) is in %s, and is read that way",
		Cure:  "set SETTING",
	}
)

// gpsVelocity feeds the GNSS velocity from a GPSFix, while that input's own topic is silent.
type gpsVelocity struct {
	*gnssVelocity
	track trackReader

	alone          time.Duration // for which fixes have come since the own topic's last message
	offered        time.Duration // the time of the latest GPSFix
	counted        int           // Received, as of then
	ownTopicActive bool
	overlaps       bool          // the own topic may yet repeat what has been fused
	fusedUntil     time.Duration // the time of the latest that was
}

// offer takes a message whose position the fixes have just passed on.
func (g *gpsVelocity) offer(fixes *Sensor, m *msgs.GPSFix) {
	if g.Received != g.counted {
		g.noteOwnTopic()
	}
	g.alone += min((fixes.time - g.offered).Abs(), slowestFixes)
	g.offered = fixes.time
	awaitsOwn := g.OwnTopic() != "" && g.alone <= ownTopicTimeout
	if awaitsOwn || g.params.track == trackUnused {
		return
	}
	if !g.Embedded() {
		g.useFixTopic(fixes)
	}
	g.Received++
	g.counted++
	g.LastArrival = fixes.LastArrival
	g.time = fixes.time
	g.Traffic.record(g.time, g.clock.Now())
	g.Settle(g.handleGPSFix(m))
}

// noteOwnTopic is for when that has sent something since the last GPSFix, of use or not.
func (g *gpsVelocity) noteOwnTopic() {
	if stoodIn := g.alone > ownTopicTimeout; stoodIn {
		g.forgetOtherTopic()
	}
	g.counted = g.Received
	g.ownTopicActive = true
	g.alone = 0
}

func (g *gpsVelocity) useFixTopic(fixes *Sensor) {
	if g.ownTopicActive {
		g.Report(ownTopicSilent.While(g.Embedded), fixes.Topic)
	}
	g.UseMessagesOf(fixes.Input, "velocity")
	g.forgetOtherTopic()
}

// forgetOtherTopic keeps one topic's mistake from being laid on the other.
func (g *gpsVelocity) forgetOtherTopic() {
	if g.miswired {
		g.set.ForgetMistakes()
	}
}

// handleOwn takes a message from the input's own topic, unless a GPSFix has given that instant already.
func (g *gpsVelocity) handleOwn(message msgs.Message) input.Reason {
	behind := g.fusedUntil - g.time
	g.overlaps = g.overlaps && behind > -sameEpoch && behind < nav.History
	if g.overlaps {
		return input.Thinned
	}
	return g.handle(message)
}

func (g *gpsVelocity) handleGPSFix(m *msgs.GPSFix) input.Reason {
	if math.Abs(m.Speed) >= highestSpeed || math.Abs(m.Track) > 360 {
		return input.NotFinite
	}
	// A field that a driver leaves alone is exactly zero, which a measured one hardly ever is.
	filled := m.Speed > 0 && math.Abs(m.Track) > 0
	if !filled {
		return input.Unfilled
	}
	g.checkTrack(m)
	if !g.track.trusts(m.Track) {
		return input.Unconfirmed
	}
	t := twistOfGPSFix(m, g.track.convention)
	if !g.ownTopicActive { // or else the axes and the scale describe that topic
		t.convert(g.toENU)
	}
	g.overlaps = true
	g.fusedUntil = g.time
	return g.fuse(&t)
}

// checkTrack follows what the fixes show the track to mean.
func (g *gpsVelocity) checkTrack(m *msgs.GPSFix) {
	before := g.track.convention
	corrupted := g.track.confirmed && g.Used > 0
	speedSigma := sigmaOf(m.ErrSpeed, sigmasOnALine)
	if speedSigma == 0 {
		speedSigma = g.params.Sigma
	}
	g.track.add(trackSample{time: g.time, fix: g.receiver.latest, track: m.Track, speed: m.Speed, speedSigma: speedSigma})
	now := g.track.convention
	if now == before {
		return
	}
	if corrupted && !g.set.config.OnlyWarn {
		g.set.ForgetMistakes()
		g.filter.Restart("the track in the fixes has another unit than was assumed")
	}
	g.Withdraw(wrongTrack)
	if now != g.params.track {
		g.ReportWith(wrongTrack, "gnss_velocity.track:="+now, trackInWords[now])
	}
}

func twistOfGPSFix(m *msgs.GPSFix, convention string) twist {
	along := direction(m.Track, convention)
	up := lie.Vec3{Z: 1}
	toENU := lie.Mat3{X: along, Y: up.Cross(along), Z: up}.T()
	sigma := lie.Vec3{X: sigmaOf(m.ErrSpeed, sigmasOnALine), Z: sigmaOf(m.ErrClimb, sigmasOnALine)}
	if sigma.X > 0 {
		// Near a standstill the track's error says little, and a receiver is no better across its path than along it.
		sigma.Y = max(sigma.X, m.Speed*sigmaOf(m.ErrTrack, sigmasOnALine)*degree)
	}
	t := twist{frame: m.FrameID, linear: along.Scale(m.Speed), covariance: toENU.Sandwich(lie.Diag(sigma.Times(sigma)))}
	t.linear.Z = m.Climb
	return t
}
