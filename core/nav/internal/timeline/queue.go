package timeline

// queue is a slice that grows at the back and is cut at the front, and settles into one buffer.
type queue[T any] struct {
	items, buffer []T
}

func (q *queue[T]) push(item *T) { *q.insert(len(q.items)) = *item }

// insert makes a place, which the caller must fill.
func (q *queue[T]) insert(at int) *T {
	n := len(q.items)
	if n == cap(q.items) {
		if 2*n >= len(q.buffer) {
			q.buffer = make([]T, 4*n+16)
		}
		q.items = q.buffer[:copy(q.buffer, q.items)]
	}
	q.items = q.items[:n+1]
	copy(q.items[at+1:], q.items[at:n])
	return &q.items[at]
}

func (q *queue[T]) dropFirst() { q.items = q.items[1:] }

func (q *queue[T]) last() *T { return &q.items[len(q.items)-1] }
