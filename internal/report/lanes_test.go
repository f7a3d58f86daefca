package report

import (
	"encoding/json"
	"flag"
	"math"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/ct-eskf/ct_eskf/core/lie"
	"github.com/ct-eskf/ct_eskf/internal/check"
	"github.com/ct-eskf/ct_eskf/internal/sim"
)

var (
	long = flag.Bool("long", false, "also test the timeline of an eight-hour drive")
	keep = flag.String("keep", "", "a `file` in which to keep that drive's report")
)

// picking clicks the last frozen event, then Next, then Whole drive, and writes down what the page shows.
const picking = `<script>
const settled = () => new Promise((done) => setTimeout(done, 100));
const views = () => [...new Set(timeCharts.map((c) => [c.scales.x.min, c.scales.x.max].join()))].map((v) => v.split(",").map(Number));
const pixels = (c, test) => c.ctx.getImageData(0, 0, c.ctx.canvas.width, c.ctx.canvas.height).data.filter((v, i, d) => i % 4 === 0 && test(v, d[i + 1], d[i + 2], d[i + 3])).length;
const ring = () => pixels(trackChart, (r, g, b, a) => r === 28 && g === 36 && b === 48 && a === 255);
(async () => {
  await settled();
  const seen = { Buttons: document.querySelectorAll(".lane button").length, RingBefore: ring() };
  const button = [...document.querySelectorAll(".lane button")].findLast((b) => b.title.includes("frozen on"));
  button.scrollIntoView({ block: "nearest" });
  const box = button.getBoundingClientRect();
  document.elementFromPoint(box.left + box.width / 2, box.top + box.height / 2).click();
  await settled();
  const inView = (c) => c.data[0].filter((time) => time >= shown.min && time <= shown.max).length;
  Object.assign(seen, { Picked: views(), Ring: ring(), Place: picked.place, Text: pickedCell.textContent, Points: inView(timeCharts[0]) });
  document.getElementById("next").click();
  seen.Next = pickedCell.textContent;
  document.getElementById("whole").click();
  await settled();
  Object.assign(seen, { Whole: views(), RingAfter: ring() });
  document.body.append("SEEN" + "=" + JSON.stringify(seen));
})();
</script>`

// pickFrozenFix has a receiver hang for 20 s, and picks that event.
func pickFrozenFix(t *testing.T, seconds, hangs float64, others ...sim.Fault) *Report {
	browser := findBrowser(t)
	s := sim.Rover(sim.Tour(seconds, 5)...)
	s.IMU.Rate, s.Faults = 50, slices.Concat(others, []sim.Fault{sim.Frozen().Between(hangs, hangs+20)})
	r, _ := page(t, "frozen", s)
	_, text, _ := strings.Cut(inBrowser(t, browser, r, picking), "SEEN=")
	var seen struct {
		Buttons, RingBefore, Ring, RingAfter, Points int
		Picked, Whole                                [][2]float64
		Place                                        [2]float64
		Text, Next                                   string
	}
	check.NoError(t, json.NewDecoder(strings.NewReader(text)).Decode(&seen))
	if len(seen.Picked) != 1 || len(seen.Whole) != 1 {
		t.Fatalf("the plots differ in their zoom: %+v", seen)
	}
	check.Near(t, "buttons", float64(seen.Buttons), float64(len(r.Timeline)), 0)
	from, to := seen.Picked[0][0], seen.Picked[0][1]
	check.Near(t, "the middle of the zoom", (from+to)/2, hangs+10, 1)
	check.Near(t, "its width", to-from, 20+max(10, seconds/150), 2)
	check.Above(t, "points of a plot in it", float64(seen.Points), 20)
	check.Near(t, "the width of the whole drive", seen.Whole[0][1]-seen.Whole[0][0], seconds, 1+seconds/1000)
	check.Above(t, "pixels of the ring", float64(seen.Ring), 40)
	check.Near(t, "those while nothing is picked", float64(seen.RingBefore+seen.RingAfter), 0, 0)
	truth := r.frame.FromECEF(s.Drive().Truth(hangs).Position)
	check.Below(t, "from the ring to the true place", math.Hypot(seen.Place[0]-truth.X, seen.Place[1]-truth.Y), 1.5)
	if !strings.Contains(seen.Text, "frozen on /gnss/fix") || seen.Next == seen.Text {
		t.Errorf("it says %q, and then %q", seen.Text, seen.Next)
	}
	return r
}

func TestPickingAnEventInChromium(t *testing.T) { pickFrozenFix(t, 90, 50) }

func TestPickingAnEventOfEightHoursInChromium(t *testing.T) {
	if !*long {
		t.Skip("it takes minutes; give -long")
	}
	const seconds = 8 * 3600
	var faults []sim.Fault
	for at := 100.0; at < seconds-300; at += 200 {
		faults = append(faults, sim.Outage(at, at+10), sim.FalseFixes(lie.Vec3{X: 50}).Between(at+40, at+41))
	}
	r := pickFrozenFix(t, seconds, 20_000, faults...)
	var html strings.Builder
	check.NoError(t, r.Write(&html))
	t.Logf("%d events, %.1f MB", len(r.Timeline), float64(html.Len())/1e6)
	check.Above(t, "events", float64(len(r.Timeline)), 900)
	check.Below(t, "MB", float64(html.Len())/1e6, 5)
	if *keep != "" {
		check.NoError(t, os.WriteFile(*keep, []byte(html.String()), 0o600))
	}
}

func TestFrozenFixesAreDrawnAboveTheGate(t *testing.T) {
	s := sim.Rover(sim.Tour(60, 5)...)
	s.Faults = []sim.Fault{sim.Frozen().Between(40, 50)}
	r, _ := page(t, "frozen", s)
	data := r.Innovations[slices.IndexFunc(r.Innovations, func(p *Plot) bool { return p.Title == sim.FixTopic })].Data()
	drawn := 0
	for i, at := range data[0] {
		fused, faulty := data[1][i].value, data[2][i].value
		switch {
		case at.value > 41 && at.value < 49:
			drawn++
			if !math.IsNaN(fused) || !(faulty > 6) {
				t.Fatalf("at %.1f s it has %g and %g", at.value, fused, faulty)
			}
		case at.value < 39 && !math.IsNaN(faulty):
			t.Fatalf("a sound fix at %.1f s is drawn as faulty", at.value)
		}
	}
	check.Above(t, "frozen fixes", float64(drawn), 30)
}

func TestThinningKeepsALineThatHasGaps(t *testing.T) {
	p := Plot{Lines: []string{"rare"}}
	for i := range 10 * mostBuckets {
		if i == 12_345 {
			p.add(float64(i), 7)
		} else {
			p.add(float64(i), math.NaN())
		}
	}
	if !slices.ContainsFunc(p.Data()[1], func(v Rounded) bool { return v.value == 7 }) {
		t.Error("its one value is lost")
	}
}

func TestTheHeightIsPlottedThoughPlanarFlattensTheOutput(t *testing.T) {
	s := sim.Rover(sim.Stand(5), sim.Straight(30, 2).OnSlope(0, -5*sim.Degree))
	r, _ := page(t, "hill", s, "planar:=true")
	heights := r.Motion[slices.IndexFunc(r.Motion, func(p *Plot) bool { return p.Title == "Height, m" })].Data()[1]
	climb := r.frame.FromECEF(s.Drive().Truth(35).Position).Z - r.frame.FromECEF(s.Drive().Truth(0).Position).Z
	check.Above(t, "the true climb", math.Abs(climb), 2)
	check.Near(t, "the climb", heights[len(heights)-1].value-heights[0].value, climb, 0.3)
}
