package replay

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"time"

	"github.com/ct-eskf/ct_eskf/core/lie"
	"github.com/ct-eskf/ct_eskf/internal/score"
	"github.com/ct-eskf/ct_eskf/msgs"
	"github.com/ct-eskf/ct_eskf/node"
)

const (
	// mostStamps bounds their memory, which is 9 bytes each; docs/surveys.md states it.
	mostStamps = 10_000_000
	// longestStep is the most that is interpolated over: at 5 m/s², a chord of that length is 4 cm off the path.
	longestStep = 250 * time.Millisecond
)

// Stamps are the times at which a track is wanted.
type Stamps struct {
	Name      string // of their topic or file
	ByArrival bool   // their type has no stamp, so they are times of arrival

	times    []time.Duration
	outcomes []stampOutcome // of each
	unset    int

	previous    node.Estimate
	started     bool
	first, last time.Duration // of the estimates
}

// stampOutcome is what has become of a stamp.
type stampOutcome uint8

const (
	notReached stampOutcome = iota
	atReset
	served
	servedWithoutHeading
)

// Add takes a stamp, in any order. Zero is that of a header which is not filled in, and is only counted.
func (s *Stamps) Add(stamp time.Duration) error {
	switch {
	case stamp == 0:
		s.unset++
	case len(s.times) == mostStamps:
		return fmt.Errorf("its stamps are over the limit of %d; take the drive in parts", mostStamps)
	default:
		s.times = append(s.times, stamp)
	}
	return nil
}

// Len counts what has been added.
func (s *Stamps) Len() int { return len(s.times) + s.unset }

func (s *Stamps) begin() {
	slices.Sort(s.times)
	s.outcomes = make([]stampOutcome, len(s.times))
}

// serve takes the next estimate, and gives one for each stamp since the one before.
func (s *Stamps) serve(e *node.Estimate, give func(*node.Estimate) error) error {
	now, before := e.Odometry.Stamp.SinceEpoch(), s.previous.Odometry.Stamp.SinceEpoch()
	if !s.started || now <= before || now-before > longestStep {
		before = now
	}
	if !s.started {
		s.started, s.first = true, now
	}
	s.first, s.last = min(s.first, now), max(s.last, now)
	defer func() { s.previous = *e }()
	for i, _ := slices.BinarySearch(s.times, before); i < len(s.times) && s.times[i] <= now; i++ {
		if s.outcomes[i] >= served { // the clock may have stepped back
			continue
		}
		between := *e
		if s.times[i] < now {
			if jumps(&s.previous, e) {
				s.outcomes[i] = atReset
				continue
			}
			between = interpolate(&s.previous, e, s.times[i])
		}
		if s.outcomes[i] = served; !score.HasHeading(&between) {
			s.outcomes[i] = servedWithoutHeading
		}
		if err := give(&between); err != nil {
			return err
		}
	}
	return nil
}

// jumps reports a reset that has moved the pose, so that the vehicle was never between the two.
func jumps(a, b *node.Estimate) bool {
	const distance, angle = 0.05, 0.01 // m and rad, beyond the vehicle's own motion
	if math.IsNaN(a.Latitude) != math.IsNaN(b.Latitude) {
		return true
	}
	if a.Resets == b.Resets {
		return false
	}
	dt, twist := (b.Odometry.Stamp.SinceEpoch() - a.Odometry.Stamp.SinceEpoch()).Seconds(), &a.Odometry.Twist
	step := poseOf(&a.Odometry).inverse().then(poseOf(&b.Odometry))
	return step.translation.Sub(lie.Vec3(twist.Linear).Scale(dt)).Norm() > distance ||
		lie.Log(step.rotation).Sub(lie.Vec3(twist.Angular).Scale(dt)).Norm() > angle
}

// interpolate takes the errors of neighbours to be the same error, so their covariances are interpolated too.
func interpolate(a, b *node.Estimate, at time.Duration) node.Estimate {
	from, to := &a.Odometry, &b.Odometry
	share := float64(at-from.Stamp.SinceEpoch()) / float64(to.Stamp.SinceEpoch()-from.Stamp.SinceEpoch())
	mix := func(u, v msgs.Vector3) msgs.Vector3 {
		return msgs.Vector3(lie.Vec3(u).Add(lie.Vec3(v).Sub(lie.Vec3(u)).Scale(share)))
	}
	e := *a
	o := &e.Odometry
	o.Stamp, e.Ready = msgs.TimeAt(at), a.Ready && b.Ready
	o.Pose.Position = mix(from.Pose.Position, to.Pose.Position)
	attitude := poseOf(from).rotation
	turn := lie.Log(attitude.T().Mul(poseOf(to).rotation))
	o.Pose.Orientation = msgs.Quaternion(attitude.Mul(lie.Exp(turn.Scale(share))).Quat())
	o.Twist.Linear, o.Twist.Angular = mix(from.Twist.Linear, to.Twist.Linear), mix(from.Twist.Angular, to.Twist.Angular)
	for i := range o.Pose.Covariance {
		o.Pose.Covariance[i] += share * (to.Pose.Covariance[i] - from.Pose.Covariance[i])
		o.Twist.Covariance[i] += share * (to.Twist.Covariance[i] - from.Twist.Covariance[i])
	}
	if !math.IsNaN(a.Latitude) {
		setPlace(&e, lie.Vec3(mix(msgs.Vector3(placeOf(a)), msgs.Vector3(placeOf(b)))))
	}
	return e
}

// StampCounts says how many stamps got a pose, and why the others did not.
type StampCounts struct {
	Source         string `json:"source"`
	ByArrival      bool   `json:"by_arrival"`
	Total          int    `json:"total"`
	Served         int    `json:"served"`
	WithoutHeading int    `json:"served_without_heading"`

	Before  int `json:"before_first_estimate"`
	After   int `json:"after_last_estimate"`
	InGap   int `json:"in_gap"`
	AtReset int `json:"at_reset"`
	Unset   int `json:"unset"`
}

func (s *Stamps) counts() *StampCounts {
	c := &StampCounts{Source: s.Name, ByArrival: s.ByArrival, Total: s.Len(), Unset: s.unset}
	for i, f := range s.outcomes {
		switch {
		case f == servedWithoutHeading:
			c.Served++
			c.WithoutHeading++
		case f == served:
			c.Served++
		case f == atReset:
			c.AtReset++
		case s.times[i] < s.first:
			c.Before++
		case s.times[i] > s.last:
			c.After++
		default:
			c.InGap++
		}
	}
	return c
}

// whyNot lists the stamps that got no pose.
func (c *StampCounts) whyNot() string {
	var reasons []string
	add := func(count int, reason string) {
		if count > 0 {
			reasons = append(reasons, fmt.Sprintf("%d %s", count, reason))
		}
	}
	add(c.Before, "before the first estimate")
	add(c.After, "after the last estimate")
	add(c.InGap, fmt.Sprintf("in gaps of over %g s", longestStep.Seconds()))
	add(c.AtReset, "at a reset")
	add(c.Unset, "unset or damaged")
	return strings.Join(reasons, ", ")
}

func (c *StampCounts) String() string {
	text := fmt.Sprintf("%d of %d have a pose", c.Served, c.Total)
	if c.WithoutHeading > 0 {
		text += fmt.Sprintf(" (%d with no known heading)", c.WithoutHeading)
	}
	if c.Served < c.Total {
		text += "; no pose: " + c.whyNot()
	}
	return text
}

// noneServed explains a survey without a row.
func (s *Stamps) noneServed() error {
	if len(s.times) == 0 {
		return fmt.Errorf("every stamp of %s is zero or damaged; have the driver fill its headers in, or give a file of stamps", s.Name)
	}
	return fmt.Errorf("no stamp of %s has a pose (%s): they run from %.3f to %.3f s, and the estimates from %.3f to %.3f s; give stamps of this drive, on the IMU's clock",
		s.Name, s.counts().whyNot(), s.times[0].Seconds(), s.times[len(s.times)-1].Seconds(), s.first.Seconds(), s.last.Seconds())
}
