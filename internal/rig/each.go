package rig

import (
	"runtime"
	"sync"
)

// Each returns f(0) to f(n-1), worked out on all cores.
func Each[T any](n int, f func(int) T) []T {
	results := make([]T, n)
	var workers sync.WaitGroup
	for first := range runtime.NumCPU() {
		workers.Go(func() {
			for i := first; i < n; i += runtime.NumCPU() {
				results[i] = f(i)
			}
		})
	}
	workers.Wait()
	return results
}
