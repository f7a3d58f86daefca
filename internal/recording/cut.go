package recording

import (
	"errors"
	"time"

	"github.com/ct-eskf/ct_eskf/internal/bag"
)

var errPastTheEnd = errors.New("past the end of the cut")

// Cut is what arrived in a recording from one time to another, both included.
type Cut struct {
	Whole    *Recording
	From, To time.Duration
}

// Read is that of Recording. Static transforms from before the cut arrive at its start, as they would for a late subscriber.
func (c Cut) Read(topics []bag.Topic, visit func(bag.Message) error) error {
	static := make([]bool, len(topics))
	for i, topic := range topics {
		static[i] = topic.IsStaticTF()
	}
	err := c.Whole.Read(topics, func(m bag.Message) error {
		switch {
		case m.Arrival > c.To:
			return errPastTheEnd
		case m.Arrival < c.From && !static[m.Topic]:
			return nil
		}
		m.Arrival = max(m.Arrival, c.From)
		return visit(m)
	})
	if errors.Is(err, errPastTheEnd) {
		return nil
	}
	return err
}
