package check

import (
	"flag"
	"testing"
)

// Every package with tests imports this one, so that go test ./... takes the flag.
var full = flag.Bool("full", false, "also run the tests that take over half a second, as .ci/run does")

// Quick reports whether only a sample of the tests is to run: there is no -full, -long or -run.
func Quick() bool {
	long := flag.Lookup("long")
	return !*full && (long == nil || long.Value.String() == "false") && flag.Lookup("test.run").Value.String() == ""
}

// Slow skips a test in a quick run.
func Slow(t testing.TB) {
	t.Helper()
	if Quick() {
		t.Skip("needs -full")
	}
}
