package sim

import (
	"iter"
	"slices"
	"time"

	"github.com/ct-eskf/ct_eskf/msgs"
)

// Event is a message as it reaches a subscriber.
type Event struct {
	Topic   string
	Arrival time.Duration
	Message msgs.Message
}

// stream is one sensor's schedule.
type stream struct {
	topic string
	Timing
	read  sensor
	start float64
	sent  int
}

func (s *stream) instant() float64 { return s.start + float64(s.sent)/s.Rate }

func (s *stream) arrival() time.Duration { return At(s.instant() + max(s.Delay, 0) + s.Latency) }

// Events returns the drive's messages in order of arrival, with its faults.
func (d *Drive) Events() iter.Seq[Event] { return Inject(d.cleanEvents, d.Faults...) }

func (d *Drive) cleanEvents(yield func(Event) bool) {
	streams := []stream{
		{topic: IMUTopic, Timing: Timing{Rate: d.IMU.Rate}, read: d.imu()},
		{topic: FixTopic, Timing: d.Fix.Timing, read: d.fix(&d.Fix, d.Antenna, "gnss_link", [3]uint64{2, 5, 6})},
		{topic: SecondFixTopic, Timing: d.SecondFix.Timing, read: d.fix(&d.SecondFix, d.SecondAntenna, "gnss2_link", [3]uint64{30, 31, 32})},
		{topic: DopplerTopic, Timing: d.Doppler.Timing, read: d.doppler()},
		{topic: WheelsTopic, Timing: d.Wheels.Timing, read: d.wheels(), start: d.wheelsStart()},
		{topic: CompassTopic, Timing: d.Compass.Timing, read: d.compass()},
		{topic: LidarTopic, Timing: d.Lidar.Timing, read: d.lidar()},
		{topic: PoseTopic, Timing: d.Poses.Timing, read: d.poses()},
		{topic: FieldTopic, Timing: d.Magnetometer.Timing, read: d.magnetometer()},
		{topic: PressureTopic, Timing: d.Barometer.Timing, read: d.barometer()},
	}
	event := Event{StaticTFTopic, Epoch, d.mountings()}
	for yield(event) {
		var next *stream
		for i := range streams {
			s := &streams[i]
			if s.Rate > 0 && s.instant() <= d.Duration() && (next == nil || s.arrival() < next.arrival()) {
				next = s
			}
		}
		if next == nil {
			return
		}
		m := next.read(next.instant())
		m.Head().Stamp = msgs.TimeAt(At(next.instant() + next.Delay))
		event = Event{next.topic, next.arrival(), m}
		next.sent++
	}
}

// Inject lays faults over any events, simulated or recorded, and keeps them in order of arrival.
func Inject(events iter.Seq[Event], faults ...Fault) iter.Seq[Event] {
	if len(faults) == 0 {
		return events
	}
	return func(yield func(Event) bool) {
		var held []Event
		for e := range events {
			now := e.Arrival
			if !slices.ContainsFunc(faults, func(f Fault) bool { return !f(&e) }) {
				at := len(held)
				for at > 0 && held[at-1].Arrival > e.Arrival {
					at--
				}
				held = slices.Insert(held, at, e)
			}
			for ; len(held) > 0 && held[0].Arrival <= now; held = slices.Delete(held, 0, 1) {
				if !yield(held[0]) {
					return
				}
			}
		}
		slices.Values(held)(yield)
	}
}
