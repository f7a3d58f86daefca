package reference

import (
	"errors"
	"fmt"
	"math"

	"github.com/ct-eskf/ct_eskf/core/lie"
	"github.com/ct-eskf/ct_eskf/internal/bag"
	"github.com/ct-eskf/ct_eskf/msgs"
)

// Source is a bag, or something that reads like one.
type Source interface {
	Read(topics []bag.Topic, visit func(bag.Message) error) error
}

// Fits reports whether a topic's type can be a reference.
func Fits(topic bag.Topic) bool {
	switch msgs.New(topic.Type).(type) {
	case *msgs.NavSatFix, *msgs.Odometry, *msgs.PoseWithCovarianceStamped, *msgs.PoseStamped, *msgs.QuaternionStamped:
		return true
	}
	return false
}

// ReadTopic reads a topic by its headers' stamps. Poses are taken to be in the map.
// A bag is not easily edited, so messages that are damaged or out of order are skipped, and counted.
func ReadTopic(source Source, topic bag.Topic) (*Reference, error) {
	r := start(topic.Name)
	r.IsTopic = true
	if err := r.readMessages(source, topic); err != nil {
		return nil, fmt.Errorf("reference %s: %w", topic.Name, err)
	}
	return r, nil
}

func (r *Reference) readMessages(source Source, topic bag.Topic) error {
	if !Fits(topic) {
		return fmt.Errorf("its type is %s; choose a NavSatFix, an Odometry, a stamped pose or a QuaternionStamped, or export it as a TUM file", topic.Type)
	}
	message := msgs.New(topic.Type)
	count := 0
	err := source.Read([]bag.Topic{topic}, func(m bag.Message) error {
		count++
		if msgs.Decode(m.Data, message) != nil {
			r.Skipped++
			return nil
		}
		s := r.sampleOf(message)
		if n := len(r.Track); n > 0 && s.stamp <= r.Track[n-1].Time {
			r.Skipped++
			return nil
		}
		if err := r.add(&s); err != nil {
			return fmt.Errorf("message %d: %w", count, err)
		}
		return nil
	})
	if err != nil {
		return err
	}
	if len(r.Track) == 1 && r.Skipped > 0 {
		return errors.New("its stamps do not advance; record it with the headers filled in")
	}
	return r.finish()
}

func (r *Reference) sampleOf(message msgs.Message) sample {
	header := message.(msgs.Stamped).Head()
	r.Frame = header.FrameID
	s := emptySample(header.Stamp.SinceEpoch())
	switch m := message.(type) {
	case *msgs.NavSatFix:
		if m.Status >= 0 {
			s.latitude, s.longitude = m.Latitude, m.Longitude
		}
		if math.Abs(m.Altitude) <= highest { // drivers mark a missing height in many ways
			s.altitude = m.Altitude
		}
	case *msgs.Odometry:
		r.Child = m.ChildFrameID
		s.inMap, s.attitude = lie.Vec3(m.Pose.Position), lie.Quat(m.Pose.Orientation)
	case *msgs.PoseWithCovarianceStamped:
		s.inMap, s.attitude = lie.Vec3(m.Pose.Position), lie.Quat(m.Pose.Orientation)
	case *msgs.PoseStamped:
		s.inMap, s.attitude = lie.Vec3(m.Position), lie.Quat(m.Orientation)
	case *msgs.QuaternionStamped:
		s.attitude = lie.Quat(m.Quaternion)
	}
	return s
}
