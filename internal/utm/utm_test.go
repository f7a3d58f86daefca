package utm

import (
	"fmt"
	"math"
	"math/rand/v2"
	"os/exec"
	"strings"
	"testing"

	"github.com/ct-eskf/ct_eskf/internal/check"
)

// The figures are PROJ's.
func TestUTMZonesAndConvergence(t *testing.T) {
	for _, c := range []struct {
		epsg                                                int
		latitude, longitude, easting, northing, convergence float64
	}{
		{32632, 47.4, 8.5, 462271.8778, 5249737.3966, -0.36805286},
		{32613, 39.7, 255, 500000, 4394461.0170, 0},
		{32756, -27.5, 153.9, 588897.4637, 6957860.7742, -0.41560108},
		{32632, 60, 4, 221288.7702, 6661953.0405, -4.33288780},
		{32633, 78, 20, 615914.5249, 8663320.2014, 4.89127443},
		{32720, -0.5, -62.2, 589019.5150, 9944729.5393, -0.00698169},
	} {
		zone := ZoneOf(c.latitude, c.longitude)
		easting, northing, convergence := zone.Project(c.latitude, c.longitude)
		check.Near(t, "EPSG code", float64(zone.EPSG()), float64(c.epsg), 0)
		check.Below(t, "distance", math.Hypot(easting-c.easting, northing-c.northing), 2e-4)
		check.Near(t, "convergence", convergence*180/math.Pi, c.convergence, 1e-6)
	}
}

// The points reach two degrees into the next zones, and over the equator, as a track in its datum's zone may.
func TestUTMAgreesWithPROJAcrossZones(t *testing.T) {
	if _, err := exec.LookPath("proj"); err != nil {
		t.Skip("SKIPPED: proj is not on the PATH")
	}
	random, worst := rand.New(rand.NewPCG(1, 2)), 0.0
	for _, zone := range []Zone{{1, false}, {1, true}, {19, true}, {31, false}, {54, false}, {60, true}} {
		args := []string{"-f", "%.6f", "+proj=utm", "+ellps=WGS84", fmt.Sprint("+zone=", zone.number)}
		hemisphere := 1.0
		if zone.south {
			args, hemisphere = append(args, "+south"), -1
		}
		var places [500][2]float64
		var input strings.Builder
		for j := range places {
			places[j] = [2]float64{hemisphere * (86*random.Float64() - 2), math.Remainder(float64(6*zone.number-188)+10*random.Float64(), 360)}
			fmt.Fprintf(&input, "%.14f %.14f\n", places[j][1], places[j][0])
		}
		proj := exec.CommandContext(t.Context(), "proj", args...)
		proj.Stdin = strings.NewReader(input.String())
		output, err := proj.Output()
		check.NoError(t, err)
		answers := strings.NewReader(string(output))
		for _, place := range places {
			var x, y float64
			_, err := fmt.Fscan(answers, &x, &y)
			check.NoError(t, err)
			easting, northing, _ := zone.Project(place[0], place[1])
			worst = max(worst, math.Hypot(easting-x, northing-y))
		}
	}
	t.Logf("worst: %.1e m", worst)
	check.Below(t, "distance from PROJ", worst, 1e-4)
}
