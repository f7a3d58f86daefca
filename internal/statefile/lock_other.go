//go:build !unix

package statefile

// Lock does nothing where no node runs.
func Lock(string) (unlock func(), err error) { return func() {}, nil }
