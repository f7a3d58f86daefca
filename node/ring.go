package node

// ring keeps the latest items, up to a number.
type ring[T any] struct {
	items []T
	count int
}

const ringSize = 1024 // a second or two of the fastest IMU

func (r *ring[T]) add(item T) {
	if r.items == nil {
		r.items = make([]T, ringSize)
	}
	r.items[r.count%ringSize] = item
	r.count++
}

func (r *ring[T]) len() int { return min(r.count, ringSize) }

// back returns the item that is i places before the latest.
func (r *ring[T]) back(i int) *T { return &r.items[(r.count-1-i)%ringSize] }
