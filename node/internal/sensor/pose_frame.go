package sensor

import (
	"math"
	"time"

	"github.com/ct-eskf/ct_eskf/core/earth"
	"github.com/ct-eskf/ct_eskf/core/lie"
	"github.com/ct-eskf/ct_eskf/core/nav"
	"github.com/ct-eskf/ct_eskf/node/internal/finding"
)

// What the poses' frame can be taken for.
const (
	autoFrame = "auto"
	mapFrame  = "map"
	ownFrame  = "own"
)

var (
	mapOfItsOwn = &finding.Problem{
		Code:  "other-map",
		Level: finding.Info,
		Cause: "its frame has the map's name, but the map's origin is the first fix, so it is treated as a separate frame whose transform is estimated",
		Cure:  "set datum if the frame is east-north-up at a known place, or else give it another name",
	}
	otherHeight = &finding.Problem{
		Code:  "other-height",
		Level: finding.Warning,
		Cause: "the fixes are %+.1f m above its poses in the map",
		Cure:  "add that to the altitude in datum, which is above the ellipsoid and not sea level",
	}
	otherMap = &finding.Problem{
		Code:  "other-map",
		Level: finding.Warning,
		Cause: "its frame has the map's name, but its poses are %.0f m from the fixes, so it is now treated as a separate frame whose transform is estimated",
		Cure:  "correct the datum, give the frame another name, or set SETTING",
	}
)

// poseFrame decides whether the poses are in the map. Most SLAM calls its frame "map", wherever that lies.
type poseFrame struct {
	name       string
	named      bool
	remembered bool         // the state file knows where it lies, as a frame of their own
	elsewhere  bool         // the fixes have shown that it is not the map
	inMap      *earth.Frame // the map, while the poses are taken to be in it

	// Of the latest pose:
	time      time.Duration
	position  lie.Vec3
	reach     float64 // m that it may lie from the IMU
	speed     float64
	hasHeight bool

	agreed       bool // the fixes have, first at this place
	place        lie.Vec3
	confirmed    bool // and far from there too
	misses       int  // fixes in a row
	heightMisses int  // likewise
}

// locate returns where a frame lies on the Earth, or nil if that is to be learned.
func (p *pose) locate(name string) *earth.Frame {
	f, config := &p.frame, &p.set.config
	if !f.named || name != f.name {
		f.named, f.name = true, name
		f.remembered = p.filter.NamePoseFrame(name)
	}
	hasMapsName := name == config.MapFrame || name == ""
	if p.params.frame == autoFrame && hasMapsName && f.elsewhere && !p.Reported(otherMap) {
		p.Report(mapOfItsOwn)
	}
	inMap := p.params.frame == mapFrame || p.params.frame == autoFrame && hasMapsName && !f.elsewhere && !f.remembered
	switch {
	case !inMap:
		p.leaveMap()
	case f.inMap == nil:
		f.inMap = new(config.Datum.Frame())
		if p.Used > 0 {
			p.filter.StartOver("the poses are now in the map")
		}
	}
	return f.inMap
}

// leaveMap has the filter begin again, if it was placed by poses in a map that is no more.
func (p *pose) leaveMap() {
	if p.frame.inMap != nil {
		p.frame.inMap = nil
		p.filter.StartOver("the poses are no longer in the map")
	}
}

func (f *poseFrame) note(t time.Duration, m *nav.Measurement) {
	const sigmas = 5
	f.speed = m.Value.Sub(f.position).Norm() / (t - f.time).Abs().Seconds()
	f.time, f.position, f.hasHeight = t, m.Value, m.Measured[2]
	f.reach = m.Lever.Norm() + sigmas*math.Sqrt(m.Covariance.X.X)
}

// FollowDatum is called after the map's origin has moved. ByFix says that a fix has put it where it happened to be.
func (set *Set) FollowDatum(byFix bool) {
	set.pose.frame.elsewhere = set.pose.frame.elsewhere || byFix
	set.pose.leaveMap()
}

// manyMisses is more fixes in a row than a reflection spoils at a start.
const manyMisses = 5

func (p *pose) checkHeight(miss, tolerance float64, measured bool) {
	f := &p.frame
	f.heightMisses++
	if !measured || !f.hasHeight || math.Abs(miss) < tolerance {
		f.heightMisses = 0
	}
	if f.heightMisses == manyMisses {
		p.Report(otherHeight, miss)
	}
}

// compareFix compares a fix with poses that are taken to be in the map. Once the two have agreed
// along a stretch of the way, it is the fixes that are suspect, as in a barn.
func (p *pose) compareFix(t time.Duration, fix *nav.Measurement) {
	const (
		sigmas  = 5
		timing  = 0.3 // s
		oldest  = time.Second
		stretch = 5 // times the tolerance
	)
	f := &p.frame
	age := (t - f.time).Abs()
	if f.inMap == nil || f.confirmed || p.params.frame != autoFrame || age > oldest {
		return
	}
	offset := f.inMap.FromECEF(fix.Value).Sub(f.position)
	miss := math.Hypot(offset.X, offset.Y)
	tolerance := f.reach + fix.Lever.Norm() + sigmas*math.Sqrt(fix.Covariance.X.X) + f.speed*(timing+age.Seconds())
	f.misses++
	switch {
	case miss < tolerance:
		f.misses = 0
		p.checkHeight(offset.Z, tolerance+sigmas*math.Sqrt(fix.Covariance.Z.Z), fix.Measured[2])
		if !f.agreed {
			f.agreed, f.place = true, f.position
		}
		f.confirmed = f.position.Sub(f.place).Norm() > stretch*tolerance
	case f.misses == manyMisses:
		p.ReportWith(otherMap, "pose.frame:="+ownFrame, miss)
		f.elsewhere = true
		p.leaveMap()
	}
}
