// Package check holds what the tests of several packages share.
package check

import (
	"flag"
	"math"
	"os"
	"path/filepath"
	"runtime"
	"testing"

	"gonum.org/v1/gonum/mat"
	"pgregory.net/rapid"

	"github.com/ct-eskf/ct_eskf/core/lie"
)

// Property runs a property test from a fixed seed, unless -rapid.seed gives another.
func Property(t *testing.T, property func(*rapid.T)) {
	t.Helper()
	if seed := flag.Lookup("rapid.seed").Value; seed.String() == "0" {
		NoError(t, seed.Set("1"))
	}
	rapid.Check(t, property)
}

// Vec draws a vector with each component within ±limit.
func Vec(t *rapid.T, name string, limit float64) lie.Vec3 {
	component := rapid.Float64Range(-limit, limit)
	return lie.Vec3{X: component.Draw(t, name), Y: component.Draw(t, name), Z: component.Draw(t, name)}
}

// NoError stops the test on an error.
func NoError(t rapid.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// Below fails unless got is under limit. NaN fails.
func Below(t rapid.TB, what string, got, limit float64) {
	t.Helper()
	if !(got < limit) {
		t.Errorf("%s = %.4g, want under %.4g", what, got, limit)
	}
}

// Above fails unless got is over limit. NaN fails.
func Above(t rapid.TB, what string, got, limit float64) {
	t.Helper()
	if !(got > limit) {
		t.Errorf("%s = %.4g, want over %.4g", what, got, limit)
	}
}

// Near fails unless got is within tolerance of want.
func Near(t rapid.TB, what string, got, want, tolerance float64) {
	t.Helper()
	if !(math.Abs(got-want) <= tolerance) {
		t.Errorf("%s = %.10g, want %.10g ± %.2g", what, got, want, tolerance)
	}
}

// NearVec fails unless got is within a distance of want.
func NearVec(t rapid.TB, what string, got, want lie.Vec3, tolerance float64) {
	t.Helper()
	if !(got.Sub(want).Norm() <= tolerance) {
		t.Errorf("%s = %.10g, want %.10g ± %.2g", what, got, want, tolerance)
	}
}

// NearMat fails unless each row of got is within a distance of want's.
func NearMat(t rapid.TB, what string, got, want lie.Mat3, tolerance float64) {
	t.Helper()
	if d := got.Sub(want); !(max(d.X.Norm(), d.Y.Norm(), d.Z.Norm()) <= tolerance) {
		t.Errorf("%s = %.10g, want %.10g ± %.2g", what, got, want, tolerance)
	}
}

// Root returns the folder of the checkout.
func Root() string {
	_, file, _, _ := runtime.Caller(0)
	return filepath.Join(filepath.Dir(file), "..", "..")
}

// RealDrive returns the path of a recorded drive, and skips the test where there is none.
func RealDrive(t testing.TB, name string) string {
	t.Helper()
	return Shared(t, "data", name)
}

// Shared returns the path of a file that is kept beside the checkout, and skips the test where there is none.
func Shared(t testing.TB, folder, name string) string {
	t.Helper()
	path := filepath.Join(Root(), "..", "shared", folder, name)
	if _, err := os.Stat(path); err != nil {
		t.Skipf("SKIPPED: %q is not in ../shared/%s", name, folder)
	}
	return path
}

// PhysicsFolder returns where the motions from a physics engine are, if they are anywhere.
func PhysicsFolder() string { return filepath.Join(Root(), "..", "shared", "physics") }

// Physics returns the path of one, such as car1.csv.gz, and skips the test where there is none.
func Physics(t testing.TB, name string) string {
	t.Helper()
	return Shared(t, "physics", name)
}

// Gap returns the Frobenius norm of a − b, over that of b.
func Gap(a, b mat.Matrix) float64 {
	var d mat.Dense
	d.Sub(a, b)
	return mat.Norm(&d, 2) / mat.Norm(mat.DenseCopyOf(b), 2)
}
