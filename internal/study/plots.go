package study

import (
	"bytes"
	"fmt"
	"image/color"
	"math"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
	"gonum.org/v1/plot/vg/vgimg"

	"github.com/ct-eskf/ct_eskf/internal/score"
)

// panel is one plot, with a line for each filter.
type panel struct {
	title, x, y string
	lines       []plotter.XYs
	bounds      []float64
}

// styles keeps lines that coincide apart, and suits colour-blind readers.
var styles = [len(Filters)]draw.LineStyle{
	{Color: color.RGBA{0xd5, 0x5e, 0x00, 0xff}, Width: 2.4},
	{Color: color.RGBA{0x56, 0xb4, 0xe9, 0xff}, Width: 2.4},
	{Color: color.RGBA{0x00, 0x9e, 0x73, 0xff}, Width: 1.6, Dashes: []vg.Length{5, 2}},
	{Color: color.Black, Width: 1.2, Dashes: []vg.Length{2, 2}},
}

// loggable keeps a value on a logarithmic axis.
func loggable(y float64) float64 { return math.Min(math.Max(y, 1e-6), 1e9) }

func bySecond(values score.Series) (points plotter.XYs) {
	for i, y := range values {
		points = append(points, plotter.XY{X: float64(i + 1), Y: loggable(y)})
	}
	return points
}

func (r *Result) figures() map[string][]panel {
	figures := map[string][]panel{}
	for _, s := range r.Sweeps {
		figures[s.Name] = s.panels()
	}
	if r.FirstUpdate == nil {
		return figures
	}
	first := panel{title: "The first GNSS updates", x: "update", y: "attitude error, °"}
	for _, errors := range r.FirstUpdate.Errors {
		first.lines = append(first.lines, bySecond(errors))
	}
	figures["first_update"] = []panel{first}
	fastest := r.Propagation[len(r.Propagation)-1]
	for part, label := range []string{"attitude sigma, rad", "velocity sigma, m/s", "position sigma, m"} {
		p := panel{title: fmt.Sprintf("Propagation at %g Hz, as left-invariant error", fastest.Rate), x: "time, s", y: label}
		for _, sigmas := range fastest.Sigmas {
			p.lines = append(p.lines, bySecond(sigmas[part]))
		}
		figures["propagation"] = append(figures["propagation"], p)
	}
	return figures
}

func (s *Sweep) panels() []panel {
	low, high := s.Bounds()
	final := panel{title: s.Title, x: "starting yaw error, °", y: "final attitude RMSE, °"}
	rmse := panel{title: "All starts", x: "time, s", y: "attitude RMSE, °"}
	nees := panel{title: "Consistency, with 95 % bounds", x: "time, s", y: "mean NEES", bounds: []float64{low, high}}
	for filter := range Filters {
		var errorsOverTime, neesOverTime, sameYaw score.Series
		for second := 1; second <= s.Seconds(); second++ {
			errors, values := s.At(filter, second)
			errorsOverTime, neesOverTime = append(errorsOverTime, errors.RMS()), append(neesOverTime, values.Mean())
		}
		var byYaw plotter.XYs
		for i, run := range s.Runs {
			if sameYaw = append(sameYaw, run.Traces[filter].Error[s.Seconds()-1]); i+1 == len(s.Runs) || s.Runs[i+1].Yaw != run.Yaw {
				byYaw, sameYaw = append(byYaw, plotter.XY{X: run.Yaw, Y: loggable(sameYaw.RMS())}), nil
			}
		}
		final.lines, rmse.lines, nees.lines = append(final.lines, byYaw), append(rmse.lines, bySecond(errorsOverTime)), append(nees.lines, bySecond(neesOverTime))
	}
	return []panel{final, rmse, nees}
}

func (p panel) plot(legend bool) (*plot.Plot, error) {
	out := plot.New()
	out.Title.Text, out.X.Label.Text, out.Y.Label.Text = p.title, p.x, p.y
	out.Legend.Top = true
	for i, points := range p.lines {
		line, err := plotter.NewLine(points)
		if err != nil {
			return nil, err
		}
		line.LineStyle = styles[i]
		out.Add(line)
		if legend {
			out.Legend.Add(Filters[i], line)
		}
	}
	for _, bound := range p.bounds {
		line := plotter.NewFunction(func(float64) float64 { return bound })
		line.Color = color.Gray{Y: 0x80}
		out.Add(line)
		out.Y.Min, out.Y.Max = min(out.Y.Min, bound), max(out.Y.Max, bound)
	}
	scaleY(&out.Y, legend)
	return out, nil
}

// scaleY makes an axis that spans a decade or more logarithmic, and leaves room on top for a legend.
func scaleY(y *plot.Axis, legend bool) {
	room := 0.0
	if legend {
		room = 0.4
	}
	if y.Max < 10*y.Min {
		y.Max += room * (y.Max - y.Min)
		return
	}
	low, high := math.Floor(math.Log10(y.Min)), math.Log10(y.Max)
	high = math.Ceil(high + room*(high-low))
	var ticks plot.ConstantTicks
	for decade := low; decade <= high; decade++ {
		ticks = append(ticks, plot.Tick{Value: math.Pow(10, decade), Label: fmt.Sprintf("%.4g", math.Pow(10, decade))})
	}
	y.Min, y.Max, y.Scale, y.Tick.Marker = math.Pow(10, low), math.Pow(10, high), plot.LogScale{}, ticks
}

// render draws the panels side by side, as a PNG.
func render(panels []panel) ([]byte, error) {
	row := make([]*plot.Plot, len(panels))
	for i, p := range panels {
		var err error
		if row[i], err = p.plot(i == 0); err != nil {
			return nil, err
		}
	}
	image := vgimg.New(vg.Length(len(panels))*4*vg.Inch, 3.2*vg.Inch)
	tiles := draw.Tiles{Rows: 1, Cols: len(row), PadX: 12, PadLeft: 4, PadRight: 8, PadTop: 4, PadBottom: 4}
	for i, canvas := range plot.Align([][]*plot.Plot{row}, tiles, draw.New(image))[0] {
		row[i].Draw(canvas)
	}
	var png bytes.Buffer
	_, err := vgimg.PngCanvas{Canvas: image}.WriteTo(&png)
	return png.Bytes(), err
}
