package smooth

import (
	"os"
	"path/filepath"
	"testing"
	"time"

	"github.com/ct-eskf/ct_eskf/core/earth"
	"github.com/ct-eskf/ct_eskf/core/ins"
	"github.com/ct-eskf/ct_eskf/core/lie"
	"github.com/ct-eskf/ct_eskf/core/nav/internal/imu"
	"github.com/ct-eskf/ct_eskf/internal/check"
)

// With no noise but in the starting position, one fix at the end says as much of every earlier instant.
func TestALastFixReachesBackToTheStart(t *testing.T) {
	const step, count = 20 * time.Millisecond, 100
	file, err := os.Create(filepath.Join(t.TempDir(), "journal"))
	check.NoError(t, err)
	defer file.Close()
	place, j := earth.Degrees(45, 0, 0).Frame(), Journal{Storage: file}
	f := ins.Filter{State: ins.State{Attitude: lie.Identity(), Position: place.Origin}}
	f.P.SetBlock(ins.Position, lie.Identity())
	rest := ins.Reading{Gyro: earth.Spin(), Accel: earth.Gravity(place.Origin).Scale(-1)}
	for i := range count {
		f.Propagate(ins.Step{From: rest, To: rest, Duration: step.Seconds()}, ins.Noise{})
		if i == count-1 {
			fix := ins.Observation{Residual: lie.Vec3{X: -2}, Noise: lie.Identity()}
			fix.H.SetBlock(ins.Position, lie.Identity())
			f.Update(&fix, ins.Classic)
		}
		if j.Add(&imu.Sample{Time: time.Duration(i) * step, Reading: rest}) || i == count-1 {
			j.Close(&f, Setting{Aligned: true, Anchored: true})
			j.Mark(&f)
		}
	}
	instants := 0
	check.NoError(t, j.Smooth(func(*ins.Filter, *Setting) lie.Vec3 { return lie.Vec3{} }, func(at *Instant) bool {
		instants++
		check.NearVec(t, "position", at.Filter.Position.Sub(place.Origin), lie.Vec3{X: 1}, 1e-4)
		check.Near(t, "variance", at.Filter.P[ins.Position][ins.Position], 0.5, 1e-6)
		return true
	}))
	check.Near(t, "instants", float64(instants), count, 0)
}
