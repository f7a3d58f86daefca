package fleet

import (
	"errors"
	"flag"
	"io/fs"
	"testing"

	"github.com/ct-eskf/ct_eskf/internal/check"
	"github.com/ct-eskf/ct_eskf/internal/fleet"
)

var (
	long   = flag.Bool("long", false, "run the long fleet, with its working days, and 600 miswired robots and not 30")
	first  = flag.Uint64("first", 0, "the first robot's seed")
	robots = flag.Int("robots", 0, "how many robots of each family, and how many miswired ones, in place of the usual number")
	family = flag.String("family", "", "the one family to run")
)

// howMany chooses between the sizes of a quick run, a full one and a long one. What only a long run has, -robots alone does not add.
func howMany(inShort, inLong int) int {
	switch {
	case *robots > 0 && (inShort > 0 || *long || *family != ""):
		return *robots
	case *long:
		return inLong
	case check.Quick():
		return min(inShort, 1)
	}
	return inShort
}

// chosenFamilies returns the one with a name, or all for none.
func chosenFamilies(t *testing.T, name string) []fleet.Family {
	t.Helper()
	all := fleet.Families(check.PhysicsFolder())
	if name == "" {
		return all
	}
	var names []string
	for _, f := range all {
		if f.Name == name {
			return []fleet.Family{f}
		}
		names = append(names, f.Name)
	}
	t.Fatalf("no family is named %q: they are %v", name, names)
	return nil
}

// draw skips the test where the robot's recorded motion is absent.
func draw(t *testing.T, f fleet.Family, seed uint64) *fleet.Robot {
	t.Helper()
	r, err := f.Draw(seed)
	if errors.Is(err, fs.ErrNotExist) {
		t.Skipf("SKIPPED: %v", err)
	}
	check.NoError(t, err)
	return r
}
