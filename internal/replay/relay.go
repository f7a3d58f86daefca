package replay

import (
	"cmp"
	"sync"

	"github.com/ct-eskf/ct_eskf/internal/bag"
	"github.com/ct-eskf/ct_eskf/node"
)

// relay works through one batch on another core while the next is filled. Items keep their order.
type relay[T any] struct {
	work             func(*T) error
	filling, working []T
	busy             sync.WaitGroup
	failure          error // the first of work, after which it is not called again
}

// pass starts on the batch that has been filled, once the one before is done.
func (r *relay[T]) pass() error {
	if r.busy.Wait(); r.failure != nil {
		return r.failure
	}
	r.filling, r.working = r.working[:0], r.filling
	r.busy.Go(func() {
		for i := 0; i < len(r.working) && r.failure == nil; i++ {
			r.failure = r.work(&r.working[i])
		}
	})
	return nil
}

// finish returns when all is done.
func (r *relay[T]) finish() error {
	err := r.pass()
	r.busy.Wait()
	return cmp.Or(err, r.failure)
}

// ReadAhead is a Source that reads and unpacks while earlier messages are being visited.
type ReadAhead struct{ Source }

// Read implements Source.
func (a ReadAhead) Read(topics []bag.Topic, visit func(bag.Message) error) error {
	const batchBytes, batchLength = 256 << 10, 1024
	r := relay[bag.Message]{work: func(m *bag.Message) error { return visit(*m) }}
	var payloads, inUse []byte
	err := a.Source.Read(topics, func(m bag.Message) error {
		payloads = append(payloads, m.Data...)
		m.Data = payloads[len(payloads)-len(m.Data):]
		if r.filling = append(r.filling, m); len(payloads) < batchBytes && len(r.filling) < batchLength {
			return nil
		}
		payloads, inUse = inUse[:0], payloads
		return r.pass()
	})
	return cmp.Or(r.finish(), err)
}

// WriteBehind lets the node go on while write is at work. Call finish after the last add.
func WriteBehind(write func(*node.Estimate) error) (add func(*node.Estimate) error, finish func() error) {
	const batchLength = 256
	r := &relay[node.Estimate]{work: write}
	return func(e *node.Estimate) error {
		if r.filling = append(r.filling, *e); len(r.filling) < batchLength {
			return nil
		}
		return r.pass()
	}, r.finish
}
