package output

import (
	"testing"
	"time"

	"github.com/ct-eskf/ct_eskf/core/earth"
	"github.com/ct-eskf/ct_eskf/core/ins"
	"github.com/ct-eskf/ct_eskf/core/lie"
	"github.com/ct-eskf/ct_eskf/core/nav/internal/smooth"
	"github.com/ct-eskf/ct_eskf/core/nav/internal/states"
	"github.com/ct-eskf/ct_eskf/internal/check"
)

var place = earth.Degrees(45, 0, 0).Frame()

func level() *ins.Filter {
	return &ins.Filter{State: ins.State{Attitude: place.Axes, Position: place.Origin}}
}

func published(f *ins.Filter, setting smooth.Setting, lever lie.Vec3, after time.Duration) (shift lie.Vec3, pose Covariance6) {
	var s Covariances
	setting.Period = 0.01
	point := setting.Mount.Point(&f.State, lever)
	s.Measure(&View{Setting: &setting, Reading: new(ins.Reading), Filter: f}, &place, &point, lever)
	s.At(after, &shift, &pose, new(Covariance6))
	return shift, pose
}

func TestThePositionsVarianceHasItsClosedForm(t *testing.T) {
	f := level()
	f.P.SetBlock(ins.Position, states.Isotropic(0.3))
	f.P.SetBlock(ins.Velocity, states.Isotropic(2))
	states.WidenYaw(f, 0.1)
	_, pose := published(f, smooth.Setting{}, lie.Vec3{X: 5}, time.Second/5)
	const ownAndTravel = 0.3*0.3 + 0.4*0.4
	check.NearVec(t, "variances", pose.Linear.Diagonal(), lie.Vec3{X: ownAndTravel, Y: ownAndTravel + 0.5*0.5, Z: ownAndTravel}, 1e-9)
}

func TestADelayMovesThePositionOnlyOnceItIsProven(t *testing.T) {
	const speed, sigma = 20, 0.01
	for sigmas, takenBack := range map[float64]float64{1: 1, 4: 0.5, 8: 0} {
		f := level()
		f.Calibrations, f.Calibration[0] = 1, sigmas*sigma
		f.P.Reset(ins.Calibration, sigma*sigma)
		states.Couple(f, ins.Position, ins.Calibration, place.Axes.Apply(lie.Vec3{X: speed}))
		setting := smooth.Setting{FixDelay: states.Slot{Index: ins.Calibration}, FixDelayStart: states.Constant{Sigma: 0.1}}
		shift, _ := published(f, setting, lie.Vec3{}, 0)
		check.NearVec(t, "the smoother's shift", place.Axes.ApplyT(DelayShift(f, &setting)), shift, 1e-9)
		check.Near(t, "share of its travel that is taken back", -shift.X/(speed*sigmas*sigma), takenBack, 0.03)
	}
}
