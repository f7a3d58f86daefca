package report

import (
	"bytes"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/ct-eskf/ct_eskf/core/earth"
	"github.com/ct-eskf/ct_eskf/core/lie"
	"github.com/ct-eskf/ct_eskf/internal/check"
	"github.com/ct-eskf/ct_eskf/internal/reference"
	"github.com/ct-eskf/ct_eskf/internal/replay"
	"github.com/ct-eskf/ct_eskf/internal/rig"
	"github.com/ct-eskf/ct_eskf/internal/score"
	"github.com/ct-eskf/ct_eskf/internal/sim"
	"github.com/ct-eskf/ct_eskf/msgs"
	"github.com/ct-eskf/ct_eskf/node"
)

func page(t *testing.T, name string, s sim.Scenario, assignments ...string) (*Report, string) {
	t.Helper()
	short := s
	short.Script = s.Script[:1]
	job := replay.Job{Source: replay.Events(s.Drive().Events()), Topics: replay.Events(short.Drive().Events()).Topics(), Params: rig.Params(t, assignments...)}
	r := New(&job)
	r.Name = name
	var err error
	r.Status, err = job.Run(t.Context())
	check.NoError(t, err)
	r.Timeline = replay.TimelineOf(r.Status)
	var out bytes.Buffer
	check.NoError(t, r.Write(&out))
	return r, out.String()
}

func TestAnHourIsSmallAndKeepsItsSpike(t *testing.T) {
	check.Slow(t)
	s := sim.Rover(sim.Tour(3600, 5)...)
	s.IMU.Rate, s.Faults = 50, []sim.Fault{sim.FalseFixes(lie.Vec3{X: 500}).Between(2000, 2000.1)}
	r, html := page(t, "hour", s)
	t.Logf("%.1f MB", float64(len(html))/1e6)
	check.Below(t, "MB", float64(len(html))/1e6, 5)
	spikes, data := 0, r.Innovations[0].Data()
	for i, v := range data[1] {
		if v.value > 1000 {
			spikes++
			check.Near(t, "the spike's time", data[0][i].value, 2000, 1.5)
		}
	}
	check.Near(t, "spikes", float64(spikes), 1, 0)
	check.Near(t, "rejected fixes", float64(len(r.Rejected.Data())), 1, 0)
}

func TestAReceiverThatNeverHasAFixStillLeavesATrack(t *testing.T) {
	s := sim.Rover(sim.Tour(30, 5)...)
	s.Faults = []sim.Fault{sim.Edit(func(m *msgs.NavSatFix) { m.Status = -1 })}
	r, _ := page(t, "no fix", s)
	check.Near(t, "points of the track", float64(len(r.Track.Data())), float64(r.Status.Estimates), 0)
}

func TestReferenceInTheMapIsDrawnOnTheTrackFarFromTheDatum(t *testing.T) {
	s := sim.Rover(sim.Tour(30, 5)...)
	r, _ := page(t, "far", s, "datum:=[47.6, 8.8, 400.0]", "calibration.gnss_fix_delay:=[0, 0]")
	inMap := earth.Degrees(47.6, 8.8, 400).Frame().FromECEF(s.Drive().Truth(29.9).Position)
	point := score.Point{Time: sim.At(29.9), Position: score.MapFrame().ToECEF(inMap)}
	r.AddComparison(&replay.Comparison{Reference: &reference.Reference{InMap: true, Track: score.Track{point}}})
	track := r.Track.Data()
	got, want := r.Reference.Data()[0], track[len(track)-11]
	check.NearVec(t, "east, north and time", lie.Vec3{X: got[0], Y: got[1], Z: got[2]}, lie.Vec3{X: want[0], Y: want[1], Z: want[2]}, 0.1)
}

// inspection drags across one plot, and writes down what the page then holds.
const inspection = `<script>
setTimeout(() => {
  const over = timeCharts[0].over, box = over.getBoundingClientRect();
  const mouse = (type, share) => over.dispatchEvent(new MouseEvent(type, {bubbles: true, movementX: 5, clientX: box.left + share * box.width, clientY: box.top + 20}));
  const spans = () => [...new Set(timeCharts.map((c) => Math.round(c.scales.x.max - c.scales.x.min)))].join();
  const painted = [trackChart, ...timeCharts].filter((c) => c.ctx.getImageData(0, 0, c.ctx.canvas.width, c.ctx.canvas.height).data.some((v, i, d) => v === 178 && d[i - 1] === 114));
  const before = spans();
  mouse("mouseenter", 0.25), mouse("mousemove", 0.25), mouse("mousedown", 0.25), mouse("mousemove", 0.5), mouse("mouseup", 0.5);
  setTimeout(() => document.body.append(["blank", timeCharts.length + 1 - painted.length, "spans", before, spans(), "injected", document.querySelectorAll("img").length].join(" ")), 100);
}, 100);
</script>`

func findBrowser(t *testing.T) string {
	t.Helper()
	browser, err := exec.LookPath("google-chrome") // Ubuntu's chromium is a snap, which cannot read the page
	if err != nil {
		browser, err = exec.LookPath("chromium")
	}
	if err != nil {
		t.Skip("SKIPPED: NO CHROMIUM FOUND, SO THE REPORT'S SCRIPT IS NOT TESTED")
	}
	return browser
}

// inBrowser returns the page as it stands once a script has run on it.
func inBrowser(t *testing.T, browser string, r *Report, script string) string {
	t.Helper()
	var html bytes.Buffer
	check.NoError(t, r.Write(&html))
	path := filepath.Join(t.TempDir(), "report.html")
	check.NoError(t, os.WriteFile(path, append(html.Bytes(), script...), 0o600))

	args := []string{
		"--headless", "--disable-gpu", "--disable-quic", "--no-first-run", "--disable-background-networking", "--disable-component-update", "--disable-sync",
		"--user-data-dir=" + t.TempDir(), "--window-size=1300,2000", "--virtual-time-budget=5000", "--dump-dom", "file://" + path,
	}
	// The sandbox refuses root, and Ubuntu 24.04 denies it to users. The page is the test's own.
	args = append(args, "--no-sandbox")
	dom, err := exec.CommandContext(t.Context(), browser, args...).Output()
	check.NoError(t, err)
	return string(dom)
}

func TestPageWorksInChromium(t *testing.T) {
	browser := findBrowser(t)
	const markup = `</script></title><img src=x>`
	s := sim.Rover(sim.Tour(60, 5)...)
	s.Faults = []sim.Fault{sim.Edit(func(m *msgs.NavSatFix) { m.FrameID = markup })}
	r, _ := page(t, markup, s)
	var errs score.Deviations
	for at := 1.0; at < 59; at += 0.1 {
		errs = append(errs, score.Deviation{Time: sim.At(at), Error: 0.1, Sigma: 1})
	}
	r.AddComparison(&replay.Comparison{
		Reference: &reference.Reference{Name: markup},
		Accuracy:  score.Accuracy{Horizontal: errs},
	})
	r.Innovations[0].Title = markup
	dom := inBrowser(t, browser, r, inspection)
	if want := fmt.Sprintf("blank 0 spans %d %d injected 0", 60, 15); !strings.Contains(dom, want) {
		t.Errorf("want %q; the page ends with %s", want, dom[max(len(dom)-100, 0):])
	}
}

func TestTheVerdictIsNotGoodWhileASensorIsMostlyRejected(t *testing.T) {
	r := Report{Status: node.Status{State: "tracking", Inputs: []node.InputStatus{
		{Topic: "/heading", Received: 100, Used: 10, Rejected: map[string]int{"thinned out": 90}},
		{Topic: "/odom", Received: 100, Used: 90},
	}}}
	if !r.Good() {
		t.Errorf("it is not good: %s", r.Verdict())
	}
	r.Status.Inputs[1].Used = 17
	if r.Good() || !strings.Contains(r.Verdict(), "Most of /odom was not used") {
		t.Errorf("it is good: %s", r.Verdict())
	}
}
