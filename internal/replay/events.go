package replay

import (
	"errors"
	"iter"
	"slices"

	"github.com/ct-eskf/ct_eskf/internal/bag"
	"github.com/ct-eskf/ct_eskf/internal/sim"
	"github.com/ct-eskf/ct_eskf/msgs"
)

// Events is a Source that encodes simulated messages, so that the node gets the bytes that a bag would give.
type Events iter.Seq[sim.Event]

// Read implements Source.
func (events Events) Read(topics []bag.Topic, visit func(bag.Message) error) error {
	var data []byte
	for e := range events {
		if at := slices.Index(topics, bag.Topic{Name: e.Topic, Type: e.Message.Type()}); at >= 0 {
			data = msgs.Append(data[:0], e.Message)
			if err := visit(bag.Message{Topic: at, Arrival: e.Arrival, Data: data}); err != nil {
				return err
			}
		}
	}
	return nil
}

// Topics runs through the events, and returns their topics.
func (events Events) Topics() (topics []bag.Topic) {
	for e := range events {
		if topic := (bag.Topic{Name: e.Topic, Type: e.Message.Type()}); !slices.Contains(topics, topic) {
			topics = append(topics, topic)
		}
	}
	return topics
}

// Decode is the inverse of Events, for laying faults over a recording. It skips what it cannot decode.
// Once the sequence has ended, failure holds the error that cut it short, if any.
func Decode(source Source, topics []bag.Topic, failure *error) iter.Seq[sim.Event] {
	topics = slices.DeleteFunc(slices.Clone(topics), func(t bag.Topic) bool { return msgs.New(t.Type) == nil })
	return func(yield func(sim.Event) bool) {
		errStopped := errors.New("stopped")
		err := source.Read(topics, func(m bag.Message) error {
			message := msgs.New(topics[m.Topic].Type)
			if msgs.Decode(m.Data, message) == nil && !yield(sim.Event{Topic: topics[m.Topic].Name, Arrival: m.Arrival, Message: message}) {
				return errStopped
			}
			return nil
		})
		if !errors.Is(err, errStopped) {
			*failure = err
		}
	}
}
