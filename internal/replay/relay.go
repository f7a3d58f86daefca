package replay

import (
	"cmp"
	"sync"
	"sync/atomic"

	"github.com/ct-eskf/ct_eskf/internal/bag"
	"github.com/ct-eskf/ct_eskf/node"
)

// relayBatches lets either side of a relay run on while the other pauses, as a reader does to unpack a chunk.
const relayBatches = 6

// batch is some items, and the bytes that they refer to.
type batch[T any] struct {
	items   []T
	bytes   []byte
	failure error // the relay's, when it gave this back
}

// relay works through batches on another core while the next are filled. Items keep their order.
// Its goroutine ends whenever it has caught up, so a relay that is abandoned leaves none behind.
type relay[T any] struct {
	work        func(*T) error
	filling     *batch[T]
	full, empty chan *batch[T]
	pending     atomic.Int32 // batches that are passed and not yet done
	busy        sync.WaitGroup
	failure     error // the first of work, after which it is not called again
}

func newRelay[T any](batchLength int, work func(*T) error) *relay[T] {
	r := &relay[T]{work: work}
	r.full = make(chan *batch[T], relayBatches)
	r.empty = make(chan *batch[T], relayBatches)
	for range relayBatches {
		r.empty <- &batch[T]{items: make([]T, 0, batchLength)}
	}
	r.filling = <-r.empty
	return r
}

// pass hands over the batch that has been filled, and waits for an empty one. It reports a failure a few batches late.
func (r *relay[T]) pass() error {
	r.full <- r.filling
	if r.pending.Add(1) == 1 {
		r.busy.Go(r.catchUp)
	}
	r.filling = <-r.empty
	return r.filling.failure
}

func (r *relay[T]) catchUp() {
	for more := true; more; more = r.pending.Add(-1) > 0 {
		b := <-r.full
		for i := 0; i < len(b.items) && r.failure == nil; i++ {
			r.failure = r.work(&b.items[i])
		}
		*b = batch[T]{items: b.items[:0], bytes: b.bytes[:0], failure: r.failure}
		r.empty <- b
	}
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
	r := newRelay(batchLength, func(m *bag.Message) error { return visit(*m) })
	err := a.Source.Read(topics, func(m bag.Message) error {
		b := r.filling
		b.bytes = append(b.bytes, m.Data...)
		m.Data = b.bytes[len(b.bytes)-len(m.Data):]
		b.items = append(b.items, m)
		if len(b.bytes) < batchBytes && len(b.items) < batchLength {
			return nil
		}
		return r.pass()
	})
	return cmp.Or(r.finish(), err)
}

// WriteBehind lets the node go on while write is at work. Call finish after the last add.
func WriteBehind(write func(*node.Estimate) error) (add func(*node.Estimate) error, finish func() error) {
	const batchLength = 256
	r := newRelay(batchLength, write)
	return func(e *node.Estimate) error {
		b := r.filling
		b.items = append(b.items, *e)
		if len(b.items) < batchLength {
			return nil
		}
		return r.pass()
	}, r.finish
}
