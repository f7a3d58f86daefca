package frames

import "time"

// furthestAhead is how far another node's odom may be stamped after an estimate, and still be taken
// to share its clock. Beyond that, its latest pose is the best there is.
const furthestAhead = time.Second

// mapToOdom returns the pose of odom in the map: the one that, followed by odom→base, gives the estimate.
func mapToOdom(baseInMap, baseInOdom Transform) Transform {
	return baseInMap.Then(baseInOdom.Inverse())
}

// Broadcast publishes map→odom and odom→base for an estimate, as far as they are this node's to publish.
// own is the base's pose in our Odom, and placed says that its place on the Earth is known.
// It returns the base's pose in the odom that TF has, if TF has one.
func (b *Broadcaster) Broadcast(now time.Duration, inMap, own Transform, placed bool) (inOdom Transform, known bool) {
	p := b.config.Params
	if p.Isolated {
		return own, true
	}
	top, baseInTop := b.top()
	b.giveWayToStatic(top, now)
	ownsOdom := b.ownsOdom()
	switch {
	case b.external.count > 0:
		inOdom = b.inExternalOdom(now, own, baseInTop)
	case ownsOdom:
		inOdom = own
	default:
		return own, false
	}
	// A transform has no covariance with which to say that the place in the map is not known yet.
	inMapKnown := placed || !b.config.Datum.Known()
	if p.MapToOdom && !b.ofOdom.active && inMapKnown {
		b.add(now, p.Map, p.Odom, mapToOdom(inMap, inOdom))
	}
	if ownsOdom {
		b.add(now, p.Odom, top, own.Then(baseInTop.Inverse()))
	}
	b.flush()
	return inOdom, true
}

// inExternalOdom returns the base's pose in another node's odom. That node's latest pose is older
// than the estimate, so our own motion since then is added to it.
func (b *Broadcaster) inExternalOdom(now time.Duration, own, baseInTop Transform) Transform {
	b.own.add(timedPose{now, own})
	theirs := b.externalBefore(now)
	ownThen := own
	if theirs.time < now {
		ownThen = b.ownAt(theirs.time)
	}
	return theirs.Then(baseInTop).Then(ownThen.Inverse()).Then(own)
}

// externalBefore returns the other node's last pose up to a time.
func (b *Broadcaster) externalBefore(now time.Duration) *timedPose {
	theirs := b.external.back(0)
	for i := 1; i < b.external.len(); i++ {
		justAhead := theirs.time > now && theirs.time-now < furthestAhead
		if !justAhead {
			break
		}
		theirs = b.external.back(i)
	}
	return theirs
}

// ownAt interpolates our own pose. For a time before those kept, it returns the latest.
func (b *Broadcaster) ownAt(t time.Duration) Transform {
	for i := 1; i < b.own.len(); i++ {
		before, after := b.own.back(i), b.own.back(i-1)
		if before.time <= t && after.time > before.time {
			return before.Toward(after.Transform, float64(t-before.time)/float64(after.time-before.time))
		}
	}
	return b.own.back(0).Transform
}
