package replay

import (
	"fmt"
	"strconv"
)

// Datum is the origin of the map, in degrees and metres above the ellipsoid.
type Datum struct {
	Latitude  float64 `json:"latitude"`
	Longitude float64 `json:"longitude"`
	Altitude  float64 `json:"altitude"`
}

// String returns it as the parameter datum takes it, to a tenth of a millimetre.
func (d *Datum) String() string {
	return fmt.Sprintf("[%.9f, %.9f, %.4f]", d.Latitude, d.Longitude, d.Altitude)
}

// Comment returns it as a line that readers of TUM and YAML pass over.
func (d *Datum) Comment() string { return "# datum: " + d.String() + "\n" }

// Fields returns it as named values.
func (d *Datum) Fields() map[string]string {
	text := func(v float64) string { return strconv.FormatFloat(v, 'f', -1, 64) }
	return map[string]string{"latitude": text(d.Latitude), "longitude": text(d.Longitude), "altitude": text(d.Altitude)}
}
