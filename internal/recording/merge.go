package recording

import (
	"cmp"
	"iter"
	"slices"

	"github.com/ct-eskf/ct_eskf/internal/bag"
)

// cursor is a part that is being read, with its next message.
type cursor struct {
	message bag.Message
	next    func() (bag.Message, bool)
	stop    func()
	failure error
}

func (p *part) pull(topics []bag.Topic) *cursor {
	c := new(cursor)
	c.next, c.stop = iter.Pull(func(yield func(bag.Message) bool) {
		c.failure = p.Read(topics, func(m bag.Message) error {
			if !yield(m) {
				return bag.ErrEnough
			}
			return nil
		})
	})
	return c
}

func (c *cursor) advance() (more bool) {
	c.message, more = c.next()
	return more
}

// merge visits some topics as they were recorded.
// A part is begun only when its time has come, so those of a split recording are not all in memory at once.
func (r *Recording) merge(topics []bag.Topic, visit func(bag.Message) error) error {
	if len(r.parts) == 1 {
		return r.parts[0].Read(topics, visit)
	}
	var open []*cursor
	defer func() {
		for _, c := range open {
			c.stop()
		}
	}()
	for waiting := r.parts; len(waiting) > 0 || len(open) > 0; {
		var first *cursor
		if len(open) > 0 {
			first = slices.MinFunc(open, func(a, b *cursor) int { return cmp.Compare(a.message.Arrival, b.message.Arrival) })
		}
		if len(waiting) > 0 && (first == nil || waiting[0].start <= first.message.Arrival) {
			first, waiting = waiting[0].pull(topics), waiting[1:]
			open = append(open, first)
		} else if err := visit(first.message); err != nil {
			return err
		}
		if first.advance() {
			continue
		}
		if first.failure != nil {
			return first.failure
		}
		open = slices.DeleteFunc(open, func(c *cursor) bool { return c == first })
	}
	return nil
}
