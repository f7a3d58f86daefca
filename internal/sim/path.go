package sim

import (
	"math"
	"sort"

	"github.com/ct-eskf/ct_eskf/core/lie"
)

const (
	knotSpacing    = 0.25 // s between stored positions
	shortestEasing = 2.0  // s
	meanAccel      = 1.5  // m/s² while easing
)

// path is the exact motion that a script describes, in a plane tangent to the Earth.
// Attitude and velocity have closed forms; position is their integral, by Gauss's rule.
type path struct {
	spans    []span
	knots    []lie.Vec3
	duration float64
	sway     Sway
}

type span struct {
	from, to           Leg
	start, easing, yaw float64
}

// newPath starts in the steady motion of the first leg.
func newPath(script []Leg, yaw float64, sway Sway) *path {
	p := &path{knots: []lie.Vec3{{}}, sway: sway}
	from := script[0]
	for _, to := range script {
		change := to.Velocity.Sub(from.Velocity).Norm() + to.Wind.Sub(from.Wind).Norm()
		easing := min(to.Duration, max(shortestEasing, change/meanAccel))
		p.spans = append(p.spans, span{from, to, p.duration, easing, yaw})
		yaw += to.YawRate*to.Duration + (from.YawRate-to.YawRate)*easing/2
		p.duration, from = p.duration+to.Duration, to
	}
	for t := 0.0; t < p.duration; t += knotSpacing {
		p.knots = append(p.knots, p.knots[len(p.knots)-1].Add(p.travel(t, t+knotSpacing)))
	}
	return p
}

// ease rises from 0 to 1 over the span's easing, with two continuous derivatives.
func (s *span) ease(t float64) (value, slope, integral float64) {
	u := min(max(t/s.easing, 0), 1)
	return u * u * u * (10 + u*(6*u-15)),
		30 * u * u * (1 - u) * (1 - u) / s.easing,
		u*u*u*u*(2.5+u*(u-3))*s.easing + max(t-s.easing, 0)
}

func (p *path) seconds() float64 { return p.duration }

func (p *path) spanAt(t float64) *span {
	return &p.spans[max(sort.Search(len(p.spans), func(i int) bool { return p.spans[i].start > t })-1, 0)]
}

func (p *path) motion(t float64) motion {
	s := p.spanAt(t)
	rocked, rocking := p.sway.at(t)
	t -= s.start
	share, slope, integral := s.ease(t)
	mix := func(from, to lie.Vec3) lie.Vec3 { return from.Add(to.Sub(from).Scale(share)) }
	change := lie.Vec3{X: s.to.Roll - s.from.Roll, Y: s.to.Pitch - s.from.Pitch, Z: s.to.YawRate - s.from.YawRate}

	rpy := lie.Vec3{
		X: s.from.Roll + change.X*share,
		Y: s.from.Pitch + change.Y*share,
		Z: s.yaw + s.from.YawRate*t + change.Z*integral,
	}
	rpy = rpy.Add(rocked)
	attitude := lie.FromRPY(rpy)
	sinRoll, cosRoll := math.Sincos(rpy.X)
	rate := attitude.Z.Scale(s.from.YawRate + change.Z*share).
		Add(lie.Vec3{X: change.X, Y: change.Y * cosRoll, Z: -change.Y * sinRoll}.Scale(slope)).
		Add(lie.Vec3{X: rocking.X, Y: rocking.Y * cosRoll, Z: -rocking.Y * sinRoll})
	return motion{attitude, attitude.Apply(mix(s.from.Velocity, s.to.Velocity)).Add(mix(s.from.Wind, s.to.Wind)), rate}
}

// at returns the roll and pitch, and their rates.
func (s Sway) at(t float64) (angles, rates lie.Vec3) {
	const pitchFrequency = 1.37 // of the roll's, so that the two do not keep in step
	if s.Amplitude == 0 {
		return angles, rates
	}
	w := 2 * math.Pi / s.Period
	sinRoll, cosRoll := math.Sincos(w * t)
	sinPitch, cosPitch := math.Sincos(pitchFrequency * w * t)
	angles = lie.Vec3{X: sinRoll, Y: sinPitch / 2}.Scale(s.Amplitude)
	rates = lie.Vec3{X: cosRoll, Y: pitchFrequency * cosPitch / 2}.Scale(s.Amplitude * w)
	return angles, rates
}

// inertial is of the instant, since a script is smooth at any IMU's rate.
func (p *path) inertial(t, _ float64, lever lie.Vec3) (rate, acceleration lie.Vec3) {
	const h = 1e-4
	return p.motion(t).rate, p.motion(t + h).pointVelocity(lever).Sub(p.motion(t - h).pointVelocity(lever)).Scale(0.5 / h)
}

func (p *path) rolling(t float64) rolling {
	now := p.motion(t)
	return rolling{now.attitude.ApplyT(now.velocity), now.rate.Z, now.velocity.Norm()+math.Abs(now.rate.Z) < 1e-4}
}

func (p *path) position(t float64) lie.Vec3 {
	knot := min(max(int(t/knotSpacing), 0), len(p.knots)-1)
	return p.knots[knot].Add(p.travel(float64(knot)*knotSpacing, t))
}

func (p *path) travel(from, to float64) lie.Vec3 {
	middle, half := (from+to)/2, (to-from)/2
	offset := half * math.Sqrt(0.6)
	ends := p.motion(middle - offset).velocity.Add(p.motion(middle + offset).velocity)
	return ends.Scale(5).Add(p.motion(middle).velocity.Scale(8)).Scale(half / 9)
}
