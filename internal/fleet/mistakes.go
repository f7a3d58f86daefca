package fleet

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/ct-eskf/ct_eskf/core/lie"
	"github.com/ct-eskf/ct_eskf/internal/sim"
)

// Mistake is one thing that is wrong with a robot's set-up, for the whole drive.
type Mistake struct {
	Kind, Detail string
	Topic        string
	// Hidden says why the robot's sensors and motion cannot show it, if so. That follows from them alone, and not from a run.
	Hidden string

	fault sim.Fault
	// remains returns how far from right the sensor is under some parameters, as a share of its values.
	remains func(parameters) float64
}

// mistakeKind is a kind of mistake that can be drawn.
type mistakeKind struct {
	name    string
	applies func(*Robot) bool
	draw    func(*Robot, dice) Mistake
}

func hasAnyWheels(r *Robot) bool { return r.Wheels.Rate > 0 }
func hasDoppler(r *Robot) bool   { return r.Doppler.Rate > 0 }
func hasYawRate(r *Robot) bool   { return r.Wheels.YawRateSigma > 0 }
func hasHeading(r *Robot) bool   { return r.Compass.Rate > 0 }
func hasLidar(r *Robot) bool     { return r.Lidar.Rate > 0 }

var mistakeKinds = []mistakeKind{
	{"gyro: sign or swap", always, func(r *Robot, d dice) Mistake { return r.miswireIMU(d.axes(), lie.Identity()) }},
	{"gyro: unit or scale", always, func(r *Robot, d dice) Mistake { return r.miswireIMU(d.scale(1/sim.Degree), lie.Identity()) }},
	{"accelerometer: sign or swap", always, func(r *Robot, d dice) Mistake { return r.miswireIMU(lie.Identity(), d.axes()) }},
	{"accelerometer: unit or scale", always, func(r *Robot, d dice) Mistake {
		return r.miswireIMU(lie.Identity(), d.scale(1/9.80665, 1000/9.80665, 1/0.3048))
	}},
	{"IMU: mounting, or both miswired", always, func(r *Robot, d dice) Mistake {
		axes := d.anyAxes()
		return r.miswireIMU(axes, axes)
	}},
	{"wheels: sign or swap", hasAnyWheels, func(r *Robot, d dice) Mistake {
		return r.miswireOdometry(sim.WheelsTopic, []lie.Mat3{negated, negated, swaps[0], swaps[1]}[d.IntN(4)])
	}},
	{"wheels: unit or scale", hasAnyWheels, func(r *Robot, d dice) Mistake { return r.miswireOdometry(sim.WheelsTopic, d.scale(3.6, 100)) }},
	{"wheels: twist in the parent frame", hasAnyWheels, turnTwist},
	{"wheels: yaw rate", hasYawRate, func(_ *Robot, d dice) Mistake { return miswireYawRate(d.oneOf(-1, 1/sim.Degree)) }},
	{"GNSS velocity: sign or swap", hasDoppler, func(r *Robot, d dice) Mistake {
		if d.chance(0.3) {
			return r.miswireVelocity(d.anyAxes())
		}
		return r.miswireVelocity(d.axes())
	}},
	{"GNSS velocity: unit or scale", hasDoppler, func(r *Robot, d dice) Mistake { return r.miswireVelocity(d.scale(3.6, 1.9438, 100)) }},
	{"antenna: lever arm", hasFixes, func(r *Robot, d dice) Mistake { return r.misplaceAntenna(d.offset(0.4, 1.5)) }},
	{"heading: zero or sense", hasHeading, func(_ *Robot, d dice) Mistake {
		return miswireHeading(d.oneOf(1, -1), d.oneOf(math.Pi/2, math.Pi, -math.Pi/2))
	}},
	{"extra odometry: axes or scale", hasLidar, func(r *Robot, d dice) Mistake {
		return r.miswireOdometry(sim.LidarTopic, []lie.Mat3{negated, swaps[0], optical, d.scale(100)}[d.IntN(4)])
	}},
	{"poses: scale or mounting", hasPoses, miswirePoses},
	{"magnetometer: unit or axes", hasMagnetometer, miswireField},
	{"barometer: unit", hasBarometer, miswirePressure},
}

// DrawMiswired returns the robot of a seed, healthy but for one mistake.
func DrawMiswired(seed uint64) (*Robot, Mistake) {
	r, _ := drawHealthy(seed)
	d := dice{rand.New(rand.NewPCG(seed, 3000))}
	possible := slices.DeleteFunc(slices.Clone(mistakeKinds), func(k mistakeKind) bool { return !k.applies(r) })
	kind := possible[d.IntN(len(possible))]
	m := kind.draw(r, d)
	m.Kind = kind.name
	return r, m
}

// With returns a copy of a healthy robot that has a mistake.
func (r *Robot) With(m Mistake) *Robot {
	miswired := *r
	miswired.Faults = []sim.Fault{m.fault}
	return &miswired
}

var (
	negated = lie.Diag(lie.Splat(-1))
	swaps   = []lie.Mat3{
		{X: lie.Vec3{Y: 1}, Y: lie.Vec3{X: 1}, Z: lie.Vec3{Z: 1}},
		{X: lie.Vec3{Z: 1}, Y: lie.Vec3{Y: 1}, Z: lie.Vec3{X: 1}},
		{X: lie.Vec3{X: 1}, Y: lie.Vec3{Z: 1}, Z: lie.Vec3{Y: 1}},
	}
	optical = lie.Mat3{X: lie.Vec3{Y: -1}, Y: lie.Vec3{Z: -1}, Z: lie.Vec3{X: 1}}
)

// axes negates one axis or all, or swaps two.
func (d dice) axes() lie.Mat3 {
	return slices.Concat(swaps, []lie.Mat3{
		negated, lie.Diag(lie.Vec3{X: -1, Y: 1, Z: 1}), lie.Diag(lie.Vec3{X: 1, Y: -1, Z: 1}), lie.Diag(lie.Vec3{X: 1, Y: 1, Z: -1}),
	})[d.IntN(7)]
}

// anyAxes is any of the 47 ways to swap and negate them.
func (d dice) anyAxes() lie.Mat3 {
	rows, order := []lie.Vec3{{X: d.sign()}, {Y: d.sign()}, {Z: d.sign()}}, d.Perm(3)
	if m := (lie.Mat3{X: rows[order[0]], Y: rows[order[1]], Z: rows[order[2]]}); m != lie.Identity() {
		return m
	}
	return d.anyAxes()
}

// scale is one of some units, or from 0.5 to 2. One within 15 % is a calibration, and no mistake.
func (d dice) scale(units ...float64) lie.Mat3 {
	if d.chance(0.3) {
		return lie.Diag(lie.Splat(d.oneOf(units...)))
	}
	return lie.Diag(lie.Splat(math.Pow(d.logUniform(1.15, 2), d.sign())))
}

func describe(m lie.Mat3) string { return fmt.Sprintf("%.3g", m.Array()) }

func (r *Robot) miswireIMU(gyro, accel lie.Mat3) Mistake {
	return Mistake{
		Detail: "gyro " + describe(gyro) + ", accelerometer " + describe(accel),
		Topic:  sim.IMUTopic,
		Hidden: r.hidesIMU(gyro, accel),
		fault:  sim.All(sim.GyroReads(gyro), sim.AccelerometerReads(accel)),
		remains: func(p parameters) float64 {
			mounting := p.rotation("imu.rpy")
			if len(p.numbers("imu.rpy")) > 0 {
				// A cure may take in the few degrees by which the IMU is askew anyway.
				return min(p.imuError(mounting, gyro, accel), p.imuError(lie.FromRPY(r.IMU.Misalignment).T().Mul(mounting), gyro, accel))
			}
			return p.imuError(mounting, gyro, accel)
		},
	}
}

func (r *Robot) miswireOdometry(topic string, m lie.Mat3) Mistake {
	axes, scale := "odometry.axes", "odometry.scale"
	if topic == sim.LidarTopic {
		axes, scale = "extra_odometry.axes", "extra_odometry.scales"
	}
	return Mistake{
		Detail: describe(m), Topic: topic, Hidden: r.hidesSpeed(m), fault: sim.VelocityReads(topic, m),
		remains: func(p parameters) float64 {
			forward := lie.Vec3{X: 1} // it has no other speed
			return p.linear(axes, scale).Mul(m).Apply(forward).Sub(forward).Norm()
		},
	}
}

func turnTwist(*Robot, dice) Mistake {
	return Mistake{
		Topic: sim.WheelsTopic, fault: sim.TwistInOdomFrame(),
		remains: func(p parameters) float64 {
			if p.Get("odometry.twist_frame") == "parent" {
				return 0
			}
			return 1
		},
	}
}

func miswireYawRate(factor float64) Mistake {
	return Mistake{
		Detail: fmt.Sprintf("%.3g", factor), Topic: sim.WheelsTopic, fault: sim.YawRateReads(factor),
		remains: func(p parameters) float64 { return math.Abs(p.numbers("odometry.yaw_rate_scale")[0]*factor - 1) },
	}
}

func (r *Robot) miswireVelocity(m lie.Mat3) Mistake {
	return Mistake{
		Detail: describe(m), Topic: sim.DopplerTopic, Hidden: r.hidesVelocity(m), fault: sim.VelocityReads(sim.DopplerTopic, m),
		remains: func(p parameters) float64 {
			left := p.linear("gnss_velocity.axes", "gnss_velocity.scale").Mul(m)
			if !r.climbs() && m.X.X*m.Y.Y != 1 {
				left.Z.Z = math.Abs(left.Z.Z) // nothing shows that sign
			}
			return fromIdentity(left)
		},
	}
}

func miswireHeading(sign, angle float64) Mistake {
	return Mistake{
		Detail: fmt.Sprintf("sign %v, %.0f°", sign, angle/sim.Degree), Topic: sim.CompassTopic, fault: sim.HeadingReads(sign, angle),
		remains: func(p parameters) (worst float64) {
			for _, yaw := range []float64{0, 1} {
				read := sign*yaw + angle
				if p.Get("heading.convention") == "bearing" {
					read = math.Pi/2 - read
				}
				worst = max(worst, math.Abs(math.Remainder(read+p.numbers("heading.offset")[0]-yaw, 2*math.Pi)))
			}
			return worst
		},
	}
}

func (r *Robot) misplaceAntenna(offset lie.Vec3) Mistake {
	return Mistake{
		Detail: fmt.Sprintf("%.2f m", offset.Array()), Topic: sim.FixTopic, Hidden: r.hidesAntenna(offset.Norm()), fault: sim.AntennaSaidAt(offset),
		remains: func(p parameters) float64 {
			if at := p.numbers("gnss_fix.position"); len(at) == 3 {
				return math.Hypot(at[0]-r.Antenna.X, at[1]-r.Antenna.Y) / offset.Norm()
			}
			return 1
		},
	}
}
