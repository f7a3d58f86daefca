// Package nav estimates a vehicle's pose and velocity from an IMU, aided by GNSS, wheels and other sensors.
// It aligns itself, rejects outliers, learns biases and delays, and fuses each measurement at its own time.
//
// # A first program
//
// The zero [Config] suits most vehicles.
//
//	n := nav.New(nav.Config{})
//	site := earth.Degrees(47.4, 8.5, 450).Frame() // east, north and up from this place
//
//	// For each GNSS fix. t is a time.Duration; 0.5 and 1 are the horizontal and vertical sigmas in m,
//	// and antenna is the lever arm from the IMU:
//	err := n.AddFix(t, earth.Degrees(latitude, longitude, altitude), 0.5, 1, antenna)
//
//	// For each reading of the wheels, if there are any, in m/s and rad/s; yawRate is 0 if unknown:
//	err = n.AddWheelSpeed(t, speed, 0.1, yawRate)
//
//	// For each IMU sample:
//	if !n.AddIMU(t, ins.Reading{Gyro: gyro, Accel: accel}) {
//		log.Print(n.Err())
//	} else if n.Phase() != nav.Idle {
//		e := n.Estimate(site, lie.Vec3{}) // of the IMU's place; the yaw means nothing while Aligning
//		fmt.Println(n.Phase(), e.Position, e.Attitude.RPY())
//	}
//
// The packages earth, ins and lie are under github.com/ct-eskf/ct_eskf/core.
//
// # Units and frames
//
// Units are SI, and angles are in radians. A sigma is one standard deviation.
//
// The body frame has its origin at the IMU, and the vehicle's axes: x forward, y left and z up. Rotate the
// readings of an IMU that is mounted otherwise. A level IMU at rest reads about +9.8 m/s² on z, and a left turn
// is a positive rate about z. A lever arm is a place in the body frame, in m.
//
// ENU is east, north and up. Yaw is zero to the east and grows toward north, so it is π/2 less a compass bearing.
// ECEF is the Earth-centred, Earth-fixed frame of WGS-84, and altitudes are above its ellipsoid.
//
// A time is when a reading was made, not when it arrived. All sensors count from one epoch, which may be any:
// time.Duration(stamp.UnixNano()) will do. The package reads no clock, so the same calls give the same numbers.
//
// # Order of calls
//
// IMU samples must come in order of time. Measurements may come in any order, up to [History] before or
// after the latest sample; only a source of Wheels or Odometry must keep its own in order.
// A measurement takes effect in the next [Navigator.AddIMU] that has reached its time, so read the estimate after that call.
//
// The [Phase] is Idle until the first measurement is fused, since an IMU alone starts nothing. With fixes it is then
// Aligning: the position is good, but the heading is unknown until the vehicle has accelerated or turned,
// or a heading is given. From then on it is Tracking, or DeadReckoning while there are no fixes.
//
// # Bad input
//
// A sample or a measurement that is NaN, infinite, incomplete or out of time is refused, and leaves the filter
// as it was. [Navigator.Err] says why. One that is well formed but disagrees with the estimate is no error:
// [Config.OnOutcome] reports it as an Outlier.
//
// # Saving and restoring
//
// Save what one run has learned in the next one's Config. Both are plain values, which encoding/json can write.
//
//	next := nav.Config{Calibration: n.Learned().Calibration}
//	if parking, ok := n.Parking(); ok {
//		next.Parking = &parking
//	}
//
// With a Parking, the next run is Tracking before it moves, once a fix and the tilt agree with it; see [Navigator.Recall].
// The IMU's biases, the velocity and the covariance are not kept. For a source of poses, see [PoseFrame] too.
//
// # Concurrency
//
// A Navigator is not safe for concurrent use, not even for reading: [Navigator.Estimate] writes to a cache.
// Separate Navigators may run in parallel. The package starts no goroutine, and what it returns are copies.
// Once the history has filled, adding good data and reading the estimate allocate nothing.
package nav
