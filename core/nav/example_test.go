package nav_test

import (
	"encoding/json"
	"fmt"
	"log"
	"math"
	"time"

	"github.com/ct-eskf/ct_eskf/core/earth"
	"github.com/ct-eskf/ct_eskf/core/ins"
	"github.com/ct-eskf/ct_eskf/core/lie"
	"github.com/ct-eskf/ct_eskf/core/nav"
)

// An IMU and GNSS fixes give a pose. A car stands for 5 s and then accelerates north, which shows its heading.
func Example() {
	n := nav.New(nav.Config{Motion: nav.Wheeled})
	site := earth.Degrees(47.4, 8.5, 450).Frame()

	phase := n.Phase()
	for t := time.Duration(0); t <= 15*time.Second; t += 10 * time.Millisecond {
		driven := max(t.Seconds()-5, 0)
		acceleration, north := 0.2*driven, 0.2*driven*driven*driven/6

		if t%(200*time.Millisecond) == 0 {
			place := earth.FromECEF(site.ToECEF(lie.Vec3{Y: north})) // or earth.Degrees(latitude, longitude, altitude)
			if err := n.AddFix(t, place, 0.05, 0.1, lie.Vec3{}); err != nil {
				log.Print(err)
			}
		}
		if !n.AddIMU(t, ins.Reading{Accel: lie.Vec3{X: acceleration, Z: 9.807}}) {
			log.Print(n.Err())
		}
		if n.Phase() != phase {
			phase = n.Phase()
			fmt.Println(phase)
		}
	}
	e := n.Estimate(site, lie.Vec3{})
	fmt.Printf("%.0f m north at %.0f m/s, yaw %.1f rad\n", e.Position.Y, e.Velocity.X, e.Attitude.RPY().Z)
	// Output:
	// Aligning
	// Tracking
	// 33 m north at 10 m/s, yaw 1.6 rad
}

// Wheels carry the estimate through a loss of GNSS, once the fixes have calibrated their scale.
// Here drive simulates a car's sensors, and its wheels read 2 % too much.
func Example_wheels() {
	n := nav.New(nav.Config{})
	var truth lie.Vec3
	for s := range drive(0, 45) {
		if s.hasFix && s.time < 25*time.Second {
			if err := n.AddFix(s.time, s.fix, 0.1, 0.1, lie.Vec3{}); err != nil {
				log.Print(err)
			}
		}
		if s.hasSpeed {
			if err := n.AddWheelSpeed(s.time, s.speed, 0.02, 0); err != nil {
				log.Print(err)
			}
		}
		n.AddIMU(s.time, s.imu)
		truth = s.position
	}
	fmt.Printf("%v, wheel scale %.2f\n", n.Phase(), n.Learned().WheelScale.Value)
	fmt.Println("within 1 m after 20 s without fixes:", n.Estimate(site, lie.Vec3{}).Position.Sub(truth).Norm() < 1)
	// Output:
	// DeadReckoning, wheel scale 1.02
	// within 1 m after 20 s without fixes: true
}

// A run that starts from a saved calibration and parked pose has its heading before it moves.
// Here drive simulates a car's sensors. It parks after 43 s.
func Example_saveAndRestore() {
	type saved struct {
		Calibration nav.Calibration
		Parking     *nav.Parking
	}
	run := func(config nav.Config, from, to float64) *nav.Navigator {
		n := nav.New(config)
		for s := range drive(from, to) {
			if s.hasFix {
				_ = n.AddFix(s.time, s.fix, 0.1, 0.1, lie.Vec3{})
			}
			if s.hasSpeed {
				_ = n.AddWheelSpeed(s.time, s.speed, 0.02, 0)
			}
			n.AddIMU(s.time, s.imu)
		}
		if err := n.Err(); err != nil {
			log.Print(err)
		}
		return n
	}

	first := run(nav.Config{}, 0, 48)
	state := saved{Calibration: first.Learned().Calibration}
	if parking, parked := first.Parking(); parked {
		state.Parking = &parking
	}
	file, err := json.Marshal(state)
	if err != nil {
		log.Fatal(err)
	}

	var restored saved
	if err := json.Unmarshal(file, &restored); err != nil {
		log.Fatal(err)
	}
	warm := run(nav.Config{Calibration: restored.Calibration, Parking: restored.Parking}, 60, 63)
	fmt.Println("from scratch:", run(nav.Config{}, 60, 63).Phase())
	fmt.Printf("restored: %v, yaw %.1f rad, wheel scale %.2f\n",
		warm.Phase(), warm.Estimate(site, lie.Vec3{}).Attitude.RPY().Z, warm.Learned().WheelScale.Value)
	// Output:
	// from scratch: Aligning
	// restored: Tracking, yaw 1.0 rad, wheel scale 1.02
}

// Bad input is refused, and Err gives the cause and the cure.
func ExampleNavigator_Err() {
	n := nav.New(nav.Config{})
	n.AddIMU(time.Second, ins.Reading{Gyro: lie.Vec3{X: math.NaN()}})
	fmt.Println(n.Err())
	fmt.Println(n.AddFix(time.Second, earth.Geodetic{Latitude: 47.4, Longitude: 8.5}, 1, 2, lie.Vec3{}))
	// Output:
	// nav: IMU sample at 1.000 s refused: its Gyro has the size NaN; give finite rates in rad/s
	// nav: Fix at 1.000 s refused: its latitude is 47.4 rad; make the place with earth.Degrees, from finite numbers
}
