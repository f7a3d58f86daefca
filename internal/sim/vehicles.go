package sim

import "github.com/ct-eskf/ct_eskf/core/lie"

// Vehicle is one whose motion a physics engine has worked out.
type Vehicle struct {
	Name         string
	Speed        float64  // at which it cruises
	IMU, Antenna lie.Vec3 // in base_link
	Sideways     bool     // its odometry has a sideways speed
}

// Vehicles lists them. Each has been driven over two grounds, and its files are named like car1.csv.gz and car2.csv.gz.
var Vehicles = []Vehicle{
	{"mower", 0.35, lie.Vec3{X: 0.12, Y: 0.03, Z: 0.06}, lie.Vec3{X: 0.25, Z: 0.25}, false},
	{"skid", 1, lie.Vec3{X: 0.15, Y: -0.05, Z: 0.15}, lie.Vec3{X: -0.25, Y: 0.1, Z: 0.6}, false},
	{"car", 3, lie.Vec3{X: 0.6, Y: 0.1, Z: 0.3}, lie.Vec3{X: 0.9, Z: 1.4}, false},
	{"swerve", 0.8, lie.Vec3{X: 0.1, Y: 0.05, Z: 0.2}, lie.Vec3{X: -0.2, Z: 0.6}, true},
	{"tractor", 1.8, lie.Vec3{X: -0.3, Y: 0.2, Z: 0.9}, lie.Vec3{X: -0.2, Z: 2}, false},
	{"quadruped", 0.7, lie.Vec3{X: 0.02, Z: 0.04}, lie.Vec3{X: -0.15, Z: 0.2}, true},
}

// MotionFiles returns the name of every vehicle's file on ground 1, and then on ground 2.
func MotionFiles() (names []string) {
	for _, ground := range []string{"1", "2"} {
		for _, v := range Vehicles {
			names = append(names, v.Name+ground+motionSuffix)
		}
	}
	return names
}
