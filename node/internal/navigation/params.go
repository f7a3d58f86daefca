package navigation

import (
	"maps"
	"math"
	"slices"

	"github.com/ct-eskf/ct_eskf/core/nav"
	"github.com/ct-eskf/ct_eskf/node/internal/param"
)

var (
	motionModels = map[string]nav.MotionModel{"auto": nav.Auto, "wheeled": nav.Wheeled, "free": nav.Free}
	parts        = map[string]nav.Part{"gating": nav.Gating, "stops": nav.Stops, "no_slip": nav.NoSlip, "measured_noise": nav.MeasuredNoise}
)

// VehicleConstants is what the filter learns about the vehicle, and not about one sensor.
var VehicleConstants = []param.Constant{
	{
		Name: "mount_pitch", Unit: "rad", Range: 1, Far: 0.45,
		In:          func(c *nav.Calibration) *nav.Constant { return &c.MountPitch },
		Description: "Mounting error of the IMU in pitch, on top of what TF says, rad.",
	},
	{
		Name: "mount_yaw", Unit: "rad", Range: 1, Far: 0.45,
		In:          func(c *nav.Calibration) *nav.Constant { return &c.MountYaw },
		Description: "Mounting error of the IMU in yaw, on top of what TF says, rad.",
	},
	{
		Name: "pivot", Unit: "m", Range: 10, Far: 3,
		In:          func(c *nav.Calibration) *nav.Constant { return &c.Pivot },
		Description: "Distance ahead of the base frame of the point that does not slip sideways in a turn, such as a car's rear axle, m.",
	},
	{
		Name: "squat", Unit: "rad per m/s²", Range: 1, Far: 0.05,
		In:          func(c *nav.Calibration) *nav.Constant { return &c.Squat },
		Description: "How far the nose rises for each m/s² of forward acceleration, rad.",
	},
}

// Params sets up the navigator.
type Params struct {
	Iterations int
	Plain      bool

	motionModel              string
	disable                  []string
	initialRPY, initialSigma []float64
	calibration              nav.Calibration
}

// MotionRow returns the parameter that says what kind of vehicle this is.
func (p *Params) MotionRow() param.Row {
	return param.Fixed("motion_model", param.Choice(&p.motionModel, slices.Sorted(maps.Keys(motionModels))...), "auto",
		"`wheeled` applies the non-holonomic constraint (no sideways or vertical speed), and `free` does not; `auto` is `wheeled` once wheel odometry arrives, or while the motion shows that the constraint holds.")
}

// Calibration returns where learning starts.
func (p *Params) Calibration() nav.Calibration { return p.calibration }

// Wheeled reports whether the vehicle is said to be.
func (p *Params) Wheeled() bool { return motionModels[p.motionModel] == nav.Wheeled }

// StartRows returns the parameters that say where the constants and the attitude start.
func (p *Params) StartRows(constants []param.Constant) (rows []param.Row) {
	for _, c := range constants {
		rows = append(rows, c.Row(&p.calibration))
	}
	return append(rows,
		param.Fixed("initial.rpy", param.OptionalTriple(&p.initialRPY, -4*math.Pi, 4*math.Pi), "[]",
			"Starting roll, pitch and yaw in ENU, rad. Unset, the node aligns itself."),
		param.Fixed("initial.rpy_sigma", param.Triple(&p.initialSigma, 0, 10), "[0.1, 0.1, 0.1]",
			"Standard deviations of `initial.rpy` about east, north and up, rad."),
	)
}

// MethodRows returns the parameters that change how the filter works.
func (p *Params) MethodRows() []param.Row {
	return []param.Row{
		param.Fixed("iterations", param.Integer(&p.Iterations, 1, 20), "1", "Linearisations of each update; over 1 gives an iterated filter."),
		param.Fixed("plain", param.Flag(&p.Plain), "false",
			"Run the paper's 15-state filter alone: no alignment, gating, resets, stop detection or calibration."),
		param.Fixed("disable", param.Choices(&p.disable, slices.Sorted(maps.Keys(parts))...), "[]", "Parts to switch off: outlier gating, the measuring of IMU noise, the non-holonomic constraint (`no_slip`), zero-velocity updates (`stops`)."),
	}
}

func (p *Params) disabled() (set nav.Part) {
	for _, name := range p.disable {
		set |= parts[name]
	}
	return set
}
