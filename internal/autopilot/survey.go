package autopilot

import (
	"math"
	"slices"
	"strings"
	"time"

	"github.com/ct-eskf/ct_eskf/core/lie"
	"github.com/ct-eskf/ct_eskf/internal/autopilot/reading"
	"github.com/ct-eskf/ct_eskf/internal/bag"
)

// sources is how many streams a kind can have: its instances, and then their fallbacks.
const sources = 2 * reading.MaxInstances

func indexOf(s reading.Source) int {
	if s.Fallback {
		return reading.MaxInstances + int(s.Instance)
	}
	return int(s.Instance)
}

// plan is what must be known of a whole log before its first message can be given.
type plan struct {
	primary    [reading.Kinds]int
	shift      time.Duration // from boot time to the stamps
	antenna    lie.Vec3      // from the IMU
	separation float64       // the first that the receiver gives
}

// tally sums up one stream.
type tally struct {
	worth       int64
	first, last time.Duration

	hasVelocity bool
	separation  float64
	toUTC       time.Duration
	confirmed   bool // two fixes in a row agreed on toUTC
}

// survey sums up a log.
type survey [reading.Kinds][sources]tally

func (s *survey) add(r *reading.Reading) {
	t := &s[r.Kind][indexOf(r.Source)]
	if t.worth == 0 {
		t.first = r.Time
	}
	t.first, t.last = min(t.first, r.Time), max(t.last, r.Time)
	t.worth++
	if r.Kind == reading.GNSS && r.HasFix() {
		t.addFix(r)
	}
}

func (t *tally) addFix(r *reading.Reading) {
	const spareFix, usedFix = 100, 10_000 // in readings without a fix
	if r.Spare {
		t.worth += spareFix
	} else {
		t.worth += usedFix
	}
	t.hasVelocity = t.hasVelocity || hasVelocity(r)
	if t.separation == 0 && hasSeparation(r) {
		t.separation = r.Separation
	}
	if r.UTC > 0 && !t.confirmed {
		toUTC := r.UTC - r.Time
		t.toUTC, t.confirmed = toUTC, (toUTC-t.toUTC).Abs() < time.Second
	}
}

// primaryOf returns the first instance that has more than two thirds of what the best one has, or -1.
func primaryOf(streams *[sources]tally) int {
	for from := 0; from < sources; from += reading.MaxInstances {
		instances := streams[from : from+reading.MaxInstances]
		var best int64
		for _, t := range instances {
			best = max(best, t.worth)
		}
		if i := slices.IndexFunc(instances, func(t tally) bool { return 3*t.worth > 2*best }); i >= 0 {
			return from + i
		}
	}
	return -1
}

// conclude fills in the plan, and returns the log's topics and the span of its stamps.
func (s *survey) conclude(facts *reading.Facts, p *plan) (topics []bag.Topic, start, end time.Duration) {
	start = math.MaxInt64
	for kind := range reading.Kinds {
		i := primaryOf(&s[kind])
		if p.primary[kind] = i; i >= 0 {
			topics = append(topics, allTopics[topicOf[kind]])
			start, end = min(start, s[kind][i].first), max(end, s[kind][i].last)
		}
	}
	if i := p.primary[reading.GNSS]; i >= 0 {
		receiver := &s[reading.GNSS][i]
		topics = append(topics, allTopics[transformsTopic])
		if receiver.hasVelocity {
			topics = append(topics, allTopics[velocityTopic])
		}
		if receiver.confirmed && start+receiver.toUTC > 0 && end+receiver.toUTC < reading.Latest {
			p.shift = receiver.toUTC
		}
		p.separation = receiver.separation
		imu := max(p.primary[reading.IMU], 0)
		if arm := facts.Antennas[i%reading.MaxInstances].Sub(facts.IMUs[imu%reading.MaxInstances]); arm.Finite() {
			p.antenna = arm
		}
	}
	slices.SortFunc(topics, func(x, y bag.Topic) int { return strings.Compare(x.Name, y.Name) })
	return topics, start + p.shift, end + p.shift
}
