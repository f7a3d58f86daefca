// Package frames keeps the frames of REP-105: the static tree and each sensor's mounting in it, the
// datum that puts the map on the Earth, the pose in odom, and the broadcaster of map→odom→base.
//
// It is handed transforms and estimates, and knows neither sensors nor the navigator. It reads the
// clock, raises findings about TF, and sends transforms through the functions that it is given.
package frames

import (
	"fmt"
	"strings"

	"github.com/ct-eskf/ct_eskf/node/internal/param"
)

// Params names the frames, and says which transforms to publish.
type Params struct {
	Earth, Map, Odom, Base string
	UTM                    string
	Datum                  []float64 // latitude, longitude and altitude, or empty
	EarthToMap, MapToOdom  bool
	MapToUTM               bool
	TimeOffset             float64
	OdomToBase             string
	Isolated               bool
}

// Who publishes odom→base.
const (
	odomAuto     = "auto"
	odomExternal = "external"
)

// DatumRow returns the datum's parameter.
func (p *Params) DatumRow() param.Row {
	return param.Fixed("datum", param.Place(&p.Datum, highestAltitude, OnEarth), "[]",
		"Origin of the map: latitude and longitude in degrees, and metres above the ellipsoid. Unset, it is the first good fix.")
}

// Rows returns the other parameters.
func (p *Params) Rows() []param.Row {
	return []param.Row{
		param.Fixed("frames.earth", param.Frame(&p.Earth), "earth", "Name of the Earth-centred, Earth-fixed (ECEF) frame."),
		param.Fixed("frames.map", param.Frame(&p.Map), "map", "Frame of the estimate: ENU at the datum."),
		param.Fixed("frames.odom", param.Frame(&p.Odom), "odom", "Frame in which the pose never jumps."),
		param.Fixed("frames.base", param.Frame(&p.Base), "base_link", "Frame of the vehicle: x forward, y left, z up."),
		param.Fixed("frames.utm", param.Frame(&p.UTM), "utm", "Name of the frame of the datum's UTM zone."),
		param.Fixed("tf.map_to_utm", param.Flag(&p.MapToUTM), "false", "Publish `map`→`utm` on `/tf_static`."),
		param.Fixed("tf.earth_to_map", param.Flag(&p.EarthToMap), "false", "Publish the datum on `/tf_static`."),
		param.Fixed("tf.map_to_odom", param.Flag(&p.MapToOdom), "true", "Publish `map`→`odom`."),
		param.Fixed("tf.odom_to_base", param.Choice(&p.OdomToBase, odomAuto, odomExternal), odomAuto,
			"`auto` publishes `odom`→`base_link` unless another node does; `external` never does."),
		param.Fixed("tf.isolated", param.Flag(&p.Isolated), "false",
			"Publish no transform, and keep `odometry/local` in this node's own `odom`, whatever other nodes publish. For running beside another estimator."),
		param.Live("tf.time_offset", param.Number(&p.TimeOffset, -10, 10), "0", "Added to the stamps on `/tf`, s. Post-dating them spares a lookup at the present time an extrapolation error."),
	}
}

// Check returns an error if the parameters contradict each other.
func (p *Params) Check() error {
	names := []string{p.Earth, p.Map, p.Odom, p.Base}
	if p.MapToUTM {
		names = append(names, p.UTM)
	}
	if param.Repeats(names) {
		return fmt.Errorf("two of the frames %s have one name; give each of frames.* its own", strings.Join(names, ", "))
	}
	return nil
}
