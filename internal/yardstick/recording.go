// Package yardstick scores the node on a recording that has no truth, with no parameter.
package yardstick

import (
	"context"
	"slices"
	"time"

	"github.com/ct-eskf/ct_eskf/internal/bag"
	"github.com/ct-eskf/ct_eskf/internal/replay"
	"github.com/ct-eskf/ct_eskf/node"
)

// Recording is the messages that the node takes from a bag. They are held in memory, since it is replayed many times.
type Recording struct {
	Params node.Params // the defaults, with its topics chosen

	topics   []bag.Topic
	messages []bag.Message
}

// Load reads a recording's files, with some parameters given as name:=value.
func Load(ctx context.Context, paths []string, assignments ...string) (Recording, error) {
	r := Recording{Params: node.DefaultParams()}
	for _, assignment := range assignments {
		if err := r.Params.Assign(assignment, node.DefaultName); err != nil {
			return r, err
		}
	}
	b, err := replay.Open(ctx, &r.Params, paths...)
	if err != nil {
		return r, err
	}
	defer b.Close()
	if _, err = replay.Choose(b, b.Topics, &r.Params, node.DefaultName); err != nil {
		return r, err
	}
	r.topics = replay.Job{Topics: b.Topics, Params: r.Params}.Subscribed()
	err = b.Read(r.topics, func(m bag.Message) error {
		m.Data = slices.Clone(m.Data)
		r.messages = append(r.messages, m)
		return nil
	})
	return r, err
}

// Read implements replay.Source.
func (r Recording) Read(topics []bag.Topic, visit func(bag.Message) error) error {
	asked := make([]int, len(r.topics))
	for i, topic := range r.topics {
		asked[i] = slices.Index(topics, topic)
	}
	for _, m := range r.messages {
		if m.Topic = asked[m.Topic]; m.Topic < 0 {
			continue
		}
		if err := visit(m); err != nil {
			return err
		}
	}
	return nil
}

// Job returns a run of the node on the recording.
func (r Recording) Job() replay.Job { return replay.Job{Source: r, Topics: r.topics, Params: r.Params} }

// StartedLater returns the recording without its first few IMU samples.
func (r Recording) StartedLater(samples int) Recording {
	return r.without(func(m bag.Message) bool {
		if r.topics[m.Topic].Type != "sensor_msgs/msg/Imu" {
			return false
		}
		samples--
		return samples >= 0
	})
}

// halves returns the recording's two halves, each with the static transforms.
func (r Recording) halves() [2]Recording {
	middle := r.messages[len(r.messages)/2].Arrival
	second := r.without(func(m bag.Message) bool { return m.Arrival < middle && r.topics[m.Topic].Name != "/tf_static" })
	for i := range second.messages {
		second.messages[i].Arrival = max(second.messages[i].Arrival, middle)
	}
	return [2]Recording{r.without(func(m bag.Message) bool { return m.Arrival >= middle }), second}
}

func (r Recording) without(dropped func(bag.Message) bool) Recording {
	r.messages = slices.DeleteFunc(slices.Clone(r.messages), dropped)
	return r
}

func never(time.Duration) bool { return false }
