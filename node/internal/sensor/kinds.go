// Package sensor turns what drivers really send into samples and measurements for the filter.
//
// Each kind of sensor has a file, and all are on one pattern: its parameters and their rows, its
// findings, an open method that states its Traits, and its message handler. heading.go is the
// one to copy. A field in Kinds registers it. Other code asks a Sensor for its traits, never for its kind.
//
// A sensor changes its own state and feeds the Filter that it is handed. It reads the clock and the
// static tree, and sets the datum if there is none. It publishes nothing.
package sensor

import (
	"reflect"

	"github.com/ct-eskf/ct_eskf/core/nav"
	"github.com/ct-eskf/ct_eskf/node/internal/param"
)

// Kinds registers every kind of sensor, by its parameters. Users see them in this order, and the
// filter takes simultaneous measurements in it, so add a new one at the end.
type Kinds struct {
	IMU           imuParams
	Fix           fixParams
	GNSSVelocity  gnssVelocityParams
	Odometry      wheelParams
	Heading       headingParams
	ExtraOdometry extraOdometryParams
	Pose          poseParams
	Magnetometer  magnetometerParams
	Barometer     barometerParams
	ExtraFix      extraFixParams
}

// kind is what the parameters of a kind of sensor can do. commonParams has the last four as most need them.
type kind interface {
	// rows lists the parameters.
	rows() []param.Row
	// open adds the sensors of this kind to a set.
	open(*Set)
	// constants lists what the filter learns about the sensor.
	constants() []param.Constant
	// calibrate sets where those start, if other parameters say.
	calibrate(*nav.Calibration)
	// exclusiveTopics lists the topics that would be fused twice if another sensor had them too.
	exclusiveTopics() []string
	// check returns an error if the parameters contradict each other.
	check() error
}

// all returns the fields. They are fields, and not a list of pointers, so that parameters can be copied.
func (k *Kinds) all() (kinds []kind) {
	for _, field := range reflect.ValueOf(k).Elem().Fields() {
		kinds = append(kinds, field.Addr().Interface().(kind))
	}
	return kinds
}
