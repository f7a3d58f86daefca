package fleet

import (
	"fmt"
	"math"
	"strings"

	"github.com/ct-eskf/ct_eskf/internal/sim"
	"github.com/ct-eskf/ct_eskf/node"
)

// Constant is what the node has learned of one by the end of a drive.
type Constant struct {
	Name         string // of its parameter, after "calibration."
	Value, Sigma float64
	Truth        float64 // NaN where it is not defined
	Sigmas       float64 // by which it misses; NaN likewise
}

// String gives it beside its truth.
func (c Constant) String() string {
	return fmt.Sprintf("%s %.3g ± %.2g, truly %.3g", c.Name, c.Value, c.Sigma, c.Truth)
}

// truth is a constant's true value, and a sigma for how sharply that is defined.
type truth struct{ value, sigma float64 }

func (r *Robot) judgeConstants(learned []node.Quantity) (all []Constant) {
	truths := r.truths()
	for _, q := range learned {
		if q.Parameter == "" {
			continue
		}
		c := Constant{strings.TrimPrefix(q.Parameter, "calibration."), q.Value[0], q.Sigma[0], math.NaN(), math.NaN()}
		if t, defined := truths[c.Name]; defined {
			c.Truth, c.Sigmas = t.value, math.Abs(c.Value-t.value)/math.Hypot(c.Sigma, t.sigma)
			if math.IsNaN(c.Sigmas) {
				c.Sigmas = math.Inf(1) // or it would pass for one that has no truth
			}
		}
		all = append(all, c)
	}
	return all
}

// truths has the constants that are defined for this robot.
func (r *Robot) truths() map[string]truth {
	all := map[string]truth{
		"gnss_fix_delay":      {value: r.Fix.Delay + r.ReceiverLag},
		"gnss_velocity_delay": {value: r.Doppler.Delay + r.ReceiverLag},
		"pose_delay":          {value: r.Poses.Delay},
		"antenna_x":           {},
		"antenna_y":           {},
	}
	// The node has one scale for the whole gyro. Where the axes differ, only a vehicle that turns about z has a true one.
	if e := r.IMU.ScaleError; r.onGround || e.X == e.Z && e.Y == e.Z {
		all["gyro_scale_error"] = truth{value: e.Z / (1 + e.Z)}
	}
	r.addVehicleTruths(all)
	r.addMagneticTruths(all)
	return all
}

func (r *Robot) addVehicleTruths(all map[string]truth) {
	if r.Motion != nil {
		// Slip and springs make a physical vehicle's wheel scale, pivot, squat and direction of travel, and so its
		// mounting, change with the ground and the manoeuvre, so none has one true value. They also blur the wheels'
		// delay: fitted to the true speed, it comes out 5 to 20 ms longer than that of the driver's mean.
		all["odometry_delay"] = truth{r.Wheels.Delay + sim.MotionWheelDelay, 0.007}
		return
	}
	all["odometry_delay"] = truth{value: r.Wheels.Delay}
	all["wheel_scale"] = truth{value: 1 + r.Wheels.ScaleError}
	all["mount_pitch"] = truth{value: r.IMU.Misalignment.Y}
	all["mount_yaw"] = truth{value: r.IMU.Misalignment.Z}
	if r.onGround { // what floats or flies slips everywhere
		all["pivot"], all["squat"] = truth{}, truth{}
	}
}

func (r *Robot) addMagneticTruths(all map[string]truth) {
	m := &r.Magnetometer
	all["declination"] = truth{value: math.Atan2(m.Field.X, m.Field.Y)}
	// The Earth's field wanders about its mean, and soft iron stretches the level part.
	north := math.Hypot(m.Field.X, m.Field.Y)
	all["field_north"] = truth{north, math.Hypot(m.Wander.Sigma, m.SoftIron*north)}
	all["field_up"] = truth{m.Field.Z, m.Wander.Sigma}
	if m.Motor.Norm() == 0 { // with a motor, the vehicle's own field changes with its speed
		all["hard_iron_x"], all["hard_iron_y"], all["hard_iron_z"] = truth{value: m.Iron.X}, truth{value: m.Iron.Y}, truth{value: m.Iron.Z}
	}
}
