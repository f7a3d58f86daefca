package replay

import (
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"math"

	"github.com/ct-eskf/ct_eskf/core/earth"
	"github.com/ct-eskf/ct_eskf/core/lie"
	"github.com/ct-eskf/ct_eskf/node"
)

// GeoJSON writes the track for map viewers, as lines with a point every half metre, or at each of the survey's stamps.
type GeoJSON struct {
	Writer io.Writer
	Survey *Survey

	points        int
	last          lie.Vec3
	lastLongitude float64
}

// Add takes an estimate.
func (g *GeoJSON) Add(e *node.Estimate) error {
	const spacing = 0.5 // m
	position := earth.Degrees(e.Latitude, e.Longitude, e.Altitude).ECEF()
	if !position.Finite() || g.Survey.Stamps == nil && position.Sub(g.last).Norm() < spacing {
		return nil
	}
	// A line needs two points, so each starts with its first one twice. RFC 7946 wants it cut at longitude 180.
	point := fmt.Sprintf("[%.8f,%.8f,%.2f]", e.Longitude, e.Latitude, e.Altitude)
	lead := ",\n"
	if g.points == 0 {
		properties, err := json.Marshal(map[string]any{"name": "track", "frame": g.Survey.frame, "datum": g.Survey.Datum()})
		if err != nil {
			return err
		}
		lead = `{"type":"FeatureCollection","features":[{"type":"Feature","properties":` + string(properties) +
			`,"geometry":{"type":"MultiLineString","coordinates":[[` + point + lead
	} else if math.Abs(e.Longitude-g.lastLongitude) > 180 {
		lead = "],[" + point + lead
	}
	g.points, g.last, g.lastLongitude = g.points+1, position, e.Longitude
	_, err := io.WriteString(g.Writer, lead+point)
	return err
}

// Close ends the document.
func (g *GeoJSON) Close() error {
	if g.points == 0 {
		return errors.New("no fix was used, so the track is not georeferenced and has no GeoJSON; write .csv instead")
	}
	_, err := io.WriteString(g.Writer, "]]}}]}\n")
	return err
}
