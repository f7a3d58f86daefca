package crosscheck

import (
	"math"
	"slices"

	"github.com/ct-eskf/ct_eskf/core/lie"
)

const (
	// conviction is the evidence, beyond its rarity, at which a mistake is named. At half, it is suspected.
	conviction = 6
	// margin is the lead that tells two mistakes apart.
	margin = 2
	// patience is the hops for which a tie is waited out, since that spares the user a wrong cure.
	patience = 3
	// fewestRefinements bring a value near enough to be named.
	fewestRefinements = 3

	// The filter learns smaller errors by itself.
	harmlessFactor   = 1.12
	harmlessMounting = 25 * degree
	harmlessHeading  = 12 * degree
	// A current or a wind may set a vehicle that has no wheels off by as much.
	harmlessCrab = 40 * degree
	// vagueValue is an angle, or the logarithm of a factor, that no slow error passes for.
	vagueValue = 1
)

// Verdict is what the drive so far says.
type Verdict struct {
	// Found says that Mistake is one. Suspected is set a little earlier.
	Found, Suspected bool
	Mistake          Mistake
	// Tied says that Rival fits about as well, and nothing tells which it is.
	Tied  bool
	Rival Mistake
	// Provisional says that gravity shows a mistake, but the motion has yet to show which cure is right.
	Provisional bool
	// Moved says that the vehicle has done so, for a few windows.
	Moved bool
	// Limited says that the wheels have the Limit, whatever else is wrong.
	Limited bool
	Limit   Mistake
	// Revision changes when another mistake is found, and not when a value is refined.
	Revision int
}

// Verdict returns the latest.
func (c *Checker) Verdict() Verdict {
	v := c.verdict
	v.Limit, v.Limited = c.flats.limit()
	return v
}

// support returns all the evidence for a suspect.
func (c *Checker) support(s *suspect) float64 {
	sum := s.evidence + s.byGravity + c.forwardEvidence(s)
	if c.goesForward(s) || s.ifPointing < 0 && c.mayPoint(&c.innocent) {
		sum += s.ifPointing
	}
	return sum
}

// harmless is true for a value that the filter learns, or that lies within what one window can tell.
// Slow errors last for many windows, so more of them do not tell much more.
func (c *Checker) harmless(s *suspect) bool {
	var size, least float64
	switch {
	case s.Kind == WrongPlace, s.Kind == WrongScale && s.Sensor == Odometry && c.flats.saturated.windows > 0:
		return true
	case s.isFactor() && s.Value > 0:
		size, least = math.Log(s.Value), max(math.Log(harmlessFactor), c.scaleError(s))
	case s.Kind != WrongZero && (s.Kind != WrongMounting || s.Map.Z.Z < 0.999):
		return false
	case !c.rolls():
		size, least = s.Value, harmlessCrab
	case s.Kind == WrongZero:
		size, least = s.Value, harmlessHeading
	default:
		size, least = s.Value, harmlessMounting
	}
	if s.curvature > 0 {
		const sigmas, alike = 2, 45 // windows that share their slow errors; a minute and a half
		independent := max(float64(s.refinements)/alike, 1)
		least = max(least, min(sigmas*math.Sqrt(s.curvature/s.curvature2/independent), vagueValue))
	}
	return math.Abs(size) < least
}

// scaleError returns the logarithm of the factor that a sound sensor's other errors can pass for.
func (c *Checker) scaleError(s *suspect) float64 {
	const (
		sigmas  = 1.5
		tilting = 0.35 // on an axis that only tilts and accelerations show
		banking = 0.22 // in a wind, which hides how far an aircraft banks
	)
	switch {
	case s.Sensor == GroundVelocity && c.innocent.speed.windows > 0:
		return min(sigmas*c.flats.velocitySigma*c.innocent.speed.windows/c.innocent.speed.sum, vagueValue)
	case s.Kind == WrongAxisScale && s.Axis != up && s.Sensor == Gyro && !c.rolls():
		return vagueValue
	case s.Kind == WrongAxisScale && s.Axis != up:
		return tilting
	case s.Sensor == Gyro && s.Kind == WrongAxisScale && !c.rolls():
		return banking
	}
	return 0
}

// odds asks more of a factor the nearer it is to one, since a delay or a slow error passes for such a factor at first.
func (c *Checker) odds(s *suspect) float64 {
	const nearOne = 10
	odds := c.support(s) - s.rarity
	if s.refinable() && s.isFactor() && s.Value > 0 {
		odds -= nearOne * max(1-math.Abs(math.Log2(s.Value)), 0)
	}
	return odds
}

// best returns the likeliest suspect that passes a test, or nil if none is suspected.
// One is passed over if something harmless in its sensor, or the antenna's place, explains more.
func (c *Checker) best(passes func(*suspect) bool) (best *suspect) {
	var benign *harmlessOdds // worked out only if there is a suspect
	most := conviction / 2.0
	for i := range c.suspects {
		s := &c.suspects[i]
		if s.dismissed || !passes(s) {
			continue
		}
		odds := c.odds(s)
		if !(odds > most) || c.harmless(s) {
			continue
		}
		if benign == nil {
			benign = c.findHarmlessOdds()
		}
		if odds > max(benign[s.Sensor], benign[Fixes]) {
			best, most = s, odds
		}
	}
	return best
}

// harmlessOdds holds, for each sensor, the odds of its likeliest harmless suspect.
type harmlessOdds [Odometry + MostOdometry]float64

func (c *Checker) findHarmlessOdds() *harmlessOdds {
	e := &c.harmlessOdds
	*e = harmlessOdds{}
	for i := range c.suspects {
		if s := &c.suspects[i]; !s.dismissed && c.harmless(s) {
			e[s.Sensor] = max(e[s.Sensor], c.odds(s))
		}
	}
	return e
}

// leader keeps to the one that has been named until another is clearly likelier.
func (c *Checker) leader() *suspect {
	const clearly = 1
	// Until the acceleration has the size of gravity, the relations mean little.
	if scale := c.best((*suspect).byGravityAlone); scale != nil {
		return scale
	}
	best := c.best(func(*suspect) bool { return true })
	named := c.best(func(s *suspect) bool { return s == c.named })
	if named != nil && c.odds(named) > c.odds(best)-clearly {
		return named
	}
	return best
}

func (c *Checker) judge() Verdict {
	if flat := c.flats.suspect(); flat != nil {
		return Verdict{Found: true, Suspected: true, Mistake: flat.Mistake, Revision: c.name(flat)}
	}
	leader := c.leader()
	if leader == nil || !c.convicts(leader) {
		c.waited = 0
		return Verdict{Suspected: leader != nil}
	}
	v := Verdict{Found: true, Suspected: true, Mistake: c.rounded(leader.Mistake), Revision: c.revision}
	switch {
	case leader == c.named || c.leads(leader):
	case leader.byGravity > 0:
		v.Provisional = true
		v.Moved = c.livelyHops > patience
		return v
	case c.waited < patience:
		c.waited++
		c.verdict.Suspected = true
		return c.verdict
	}
	c.waited = 0
	v.Revision = c.name(leader)
	rival := c.best(func(s *suspect) bool { return s.Sensor != leader.Sensor })
	alike := rival != nil && c.odds(rival) > c.odds(leader)-margin && !leader.byGravityAlone()
	if leader.Kind == WrongAxisScale && leader.Axis != up {
		// A tilt that the gyro sees as too small is one that the accelerometer sees as too large.
		rival = &suspect{Mistake: Mistake{Sensor: Gyro + Accelerometer - leader.Sensor, Kind: WrongAxisScale, Value: 1 / leader.Value}}
		rival.Axis = lie.Vec3{X: leader.Axis.Y, Y: leader.Axis.X}
		alike = true
	}
	if alike {
		v.Tied = true
		v.Rival = c.rounded(rival.Mistake)
	}
	return v
}

func (c *Checker) convicts(s *suspect) bool {
	mayBeAttitude := s.byGravity > 0 && !s.byGravityAlone()
	if mayBeAttitude && !c.isUpright() {
		return false
	}
	settled := !s.refinable() || s.refinements >= fewestRefinements || s.byGravity > 0
	needed := float64(conviction)
	if !c.hasDriven() && s.byGravity == 0 {
		needed *= 2 // a few manoeuvres may fit a mistake by chance
	}
	return settled && (c.odds(s) > needed || s == c.named)
}

// leads reports whether a suspect is clearly likelier than any other kind of cure.
func (c *Checker) leads(leader *suspect) bool {
	if leader.byGravityAlone() {
		return true
	}
	next := c.best(func(s *suspect) bool {
		neighbour := s.Sensor == leader.Sensor && s.Kind == leader.Kind && s.Axis == leader.Axis && (s.isFactor() || s.isAngle() && math.Cos(s.Value-leader.Value) > 0.5)
		twin := s.Sensor == leader.Sensor && s.Sensor >= Odometry && s.evidence == leader.evidence // they differ only in zeros
		return s != leader && !neighbour && !twin
	})
	return next == nil || c.odds(next) < c.odds(leader)-margin
}

// name returns the revision. A factor that takes over from its neighbour is the same mistake.
func (c *Checker) name(s *suspect) int {
	old := c.named
	same := old == s || old != nil && old.Sensor == s.Sensor && old.Kind == s.Kind && old.Axis == s.Axis && s.isFactor()
	if !same {
		c.revision++
	}
	c.named = s
	return c.revision
}

// How near a fitted factor must be to a usual one. Nothing else is anywhere near that of degrees.
const nearDegree, nearUnit, nearRange = 0.2, 0.06, 0.015

type usualFactor struct{ factor, within float64 }

var usualFactors = []usualFactor{
	{degree, nearDegree}, {1 / degree, nearDegree}, {0.01, nearUnit}, {0.001, nearUnit}, {-1, 0.6},
	{kmh, nearRange}, {0.3048, nearRange}, {0.5, nearRange}, {2, nearRange},
}

// Fitted reports whether a factor is only as good as the fit, since it is none of the usual ones.
func (m *Mistake) Fitted() bool {
	return !slices.ContainsFunc(usualFactors, func(u usualFactor) bool { return u.factor == m.Value })
}

// rounded takes a value that is near a usual one for that: a unit, a doubled range, a right angle.
func (c *Checker) rounded(m Mistake) Mistake {
	const nearAngle = 8 * degree
	if m.isAngle() {
		if square := math.Round(m.Value/(math.Pi/2)) * math.Pi / 2; math.Abs(m.Value-square) < nearAngle {
			c.setValue(&m, square)
		}
	}
	if !m.isFactor() {
		return m
	}
	fitted := m.Value
	digit := math.Pow10(3 - int(math.Floor(math.Log10(math.Abs(fitted)))))
	m.Value = math.Round(fitted*digit) / digit
	for _, usual := range usualFactors {
		if math.Abs(fitted/usual.factor-1) < usual.within {
			m.Value = usual.factor
		}
	}
	return m
}

// Cleared reports whether the drive has spoken against the commonest mistakes of a sensor: a sign, and a scale of two.
func (c *Checker) Cleared(sensor Sensor) bool {
	for i := range c.suspects {
		s := &c.suspects[i]
		if s.Sensor == sensor && s.basic() && !s.dismissed && c.support(s) > -conviction {
			return false
		}
	}
	return true
}

func (m *Mistake) basic() bool {
	switch {
	case m.Kind == WrongScale:
		return m.Value == 2
	case m.Kind == WrongZero || m.Kind == WrongMounting:
		return math.Abs(m.Value) == math.Pi
	case m.Kind != WrongAxes:
		return false
	case m.Sensor == Gyro:
		return m.Map == flip(1, 1, -1)
	case m.Sensor >= Odometry:
		return m.Map == flip(-1, -1, -1)
	}
	return m.Map == flip(-1, 1, 1) || m.Map == flip(1, -1, 1)
}
