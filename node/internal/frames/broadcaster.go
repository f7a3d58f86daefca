package frames

import (
	"time"

	"github.com/ct-eskf/ct_eskf/msgs"
	"github.com/ct-eskf/ct_eskf/node/internal/clock"
	"github.com/ct-eskf/ct_eskf/node/internal/finding"
)

// BroadcasterConfig is what a Broadcaster is handed.
type BroadcasterConfig struct {
	Params   *Params
	Tree     *Tree
	Datum    *Datum
	Clock    *clock.Clock
	Findings *finding.Reporter // about /tf
	// ListenFirst is how long to listen for another publisher before sending anything on /tf.
	ListenFirst time.Duration
	// Send publishes on /tf, and SendStatic on /tf_static.
	Send, SendStatic func(msgs.Message)
}

// Broadcaster publishes earth→map→odom→base as REP-105 has it, and gives way to any other publisher while that lasts.
type Broadcaster struct {
	config       BroadcasterConfig
	message      msgs.TFMessage
	sent         ring[fingerprint] // the transport hands our own messages back
	datumVersion int               // the last that was sent
	knownTop     string            // from a run that has just ended

	own      ring[timedPose] // the base in our odom; kept only beside an external one
	external ring[timedPose] // the top of the robot's static tree in another node's odom

	ofOdom, ofBase, ofBaseOutsideOdom otherPublisher
	latest                            time.Duration // of the estimates
}

type timedPose struct {
	time time.Duration
	Transform
}

type fingerprint struct {
	stamp       msgs.Time
	translation msgs.Vector3
	rotation    msgs.Quaternion
}

func fingerprintOf(m *msgs.TransformStamped) fingerprint {
	return fingerprint{m.Stamp, m.Translation, m.Rotation}
}

// NewBroadcaster returns a broadcaster that has seen no other publisher.
func NewBroadcaster(config BroadcasterConfig) *Broadcaster { return &Broadcaster{config: config} }

// BroadcastDatum sends earth→map and map→utm, as far as they are asked for, once for each datum.
func (b *Broadcaster) BroadcastDatum() {
	p, datum, now := b.config.Params, b.config.Datum, b.config.Clock.Now()
	if b.datumVersion == datum.version || p.Isolated {
		return
	}
	b.datumVersion = datum.version
	var m msgs.TFMessage
	if p.EarthToMap {
		m.Transforms = append(m.Transforms, stamped(now, p.Earth, p.Map, Transform{datum.frame.Axes, datum.frame.Origin}))
	}
	if p.MapToUTM {
		m.Transforms = append(m.Transforms, stamped(now, p.Map, p.UTM, datum.inUTM().Inverse()))
	}
	if len(m.Transforms) > 0 {
		b.config.SendStatic(&m)
	}
}

// Foreign reports whether a message has a transform that is not this node's own.
func (b *Broadcaster) Foreign(transforms []msgs.TransformStamped) bool {
	p := b.config.Params
	for i := range transforms {
		m := &transforms[i]
		ofDatum := p.EarthToMap && m.ChildFrameID == p.Map || p.MapToUTM && m.ChildFrameID == p.UTM
		if !ofDatum && !b.isOurs(m) {
			return true
		}
	}
	return false
}

// Neighbours is what listening to /tf has shown, for the next run.
type Neighbours struct {
	Top string // the child of odom; empty while it is still listening
	// Another node gives odom a parent, gives Top the parent odom, or gives it another.
	OfOdom, OfBase, OfBaseOutsideOdom bool
}

// Neighbours returns the present ones.
func (b *Broadcaster) Neighbours() Neighbours {
	if b.listening() || b.config.Params.Isolated {
		return Neighbours{}
	}
	top, _ := b.top()
	return Neighbours{top, b.ofOdom.active, b.ofBase.active, b.ofBaseOutsideOdom.active}
}

// Resume takes the neighbours of a run that has just ended for the present ones, so that there is no need to listen first.
func (b *Broadcaster) Resume(n Neighbours) {
	if b.config.Params.Isolated {
		return
	}
	b.knownTop = n.Top
	b.ofOdom.active = b.ofOdom.active || n.OfOdom
	b.ofBase.active = b.ofBase.active || n.OfBase
	b.ofBaseOutsideOdom.active = b.ofBaseOutsideOdom.active || n.OfBaseOutsideOdom
}

func (b *Broadcaster) listening() bool {
	if b.config.Clock.Elapsed() >= b.config.ListenFirst {
		return false
	}
	top, _ := b.top()
	return top != b.knownTop
}

func (b *Broadcaster) top() (string, Transform) {
	return b.config.Tree.top(b.config.Params.Odom, b.config.Params.Map)
}

func (b *Broadcaster) add(now time.Duration, parent, child string, pose Transform) {
	b.message.Transforms = append(b.message.Transforms, stamped(now+clock.Seconds(b.config.Params.TimeOffset), parent, child, pose))
}

// flush sends the transforms that have been added, or drops them while it is still listening.
func (b *Broadcaster) flush() {
	if len(b.message.Transforms) > 0 && !b.listening() {
		for i := range b.message.Transforms {
			b.sent.add(fingerprintOf(&b.message.Transforms[i]))
		}
		b.config.Send(&b.message)
	}
	b.message.Transforms = b.message.Transforms[:0]
}

func (b *Broadcaster) isOurs(m *msgs.TransformStamped) bool {
	received := fingerprintOf(m)
	for i := range b.sent.len() {
		if *b.sent.back(i) == received {
			return true
		}
	}
	return false
}

func stamped(now time.Duration, parent, child string, pose Transform) msgs.TransformStamped {
	return msgs.TransformStamped{
		Header:       msgs.Header{Stamp: msgs.TimeAt(now), FrameID: parent},
		ChildFrameID: child,
		Translation:  msgs.Vector3(pose.Translation),
		Rotation:     msgs.Quaternion(pose.Rotation.Quat()),
	}
}
