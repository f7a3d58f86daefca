package main

import (
	"flag"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/ct-eskf/ct_eskf/internal/check"
)

var update = flag.Bool("update", false, "rewrite the output that the manual quotes, and redraw its pictures")

func inDocs(name string) string { return filepath.Join(check.Root(), "docs", name) }

// followPage runs a page's cteskf commands in a new folder, and returns all that they print.
// Each text block must be what the command before it printed, under the headings that the block has.
func followPage(t *testing.T, name string) (printed string) {
	t.Helper()
	const fence = "```"
	page := read(t, inDocs(name))
	t.Chdir(t.TempDir())
	parts := strings.Split(page, fence)
	var last string
	for i, part := range parts {
		switch language, block, _ := strings.Cut(part, "\n"); language {
		case "sh":
			for line := range strings.Lines(block) {
				if command, found := strings.CutPrefix(line, "cteskf "); found {
					stdout, stderr := cteskf(t, 0, command)
					last = stderr + stdout
					printed += last
				}
			}
		case "text":
			parts[i] = "text\n" + excerpt(t, last, block)
		}
	}
	fresh := strings.Join(parts, fence)
	if *update {
		check.NoError(t, os.WriteFile(inDocs(name), []byte(fresh), 0o644))
	} else if fresh != page {
		t.Errorf("docs/%s is out of date; run go test ./cmd/cteskf -run Manual -update", name)
	}
	return printed
}

// excerpt returns the sections of some output whose headings begin with the same word as one in a block.
func excerpt(t *testing.T, output, block string) (kept string) {
	t.Helper()
	wanted := firstWords(block)
	keep := false
	for line := range strings.Lines(output) {
		if heading := firstWords(line); len(heading) > 0 {
			keep = slices.Contains(wanted, heading[0])
		}
		if keep {
			kept += line
		}
	}
	for _, word := range wanted {
		if !slices.Contains(firstWords(kept), word) {
			t.Fatalf("no line begins with %q in:\n%s", word, output)
		}
	}
	return kept
}

// firstWords returns the first word of each line that is not indented.
func firstWords(text string) (words []string) {
	for line := range strings.Lines(text) {
		if word, _, _ := strings.Cut(strings.TrimSuffix(line, "\n"), " "); word != "" {
			words = append(words, word)
		}
	}
	return words
}

func TestManualOnMiswiring(t *testing.T) {
	contains(t, followPage(t, "miswired.md"), "imu.gyro_scale:=[1, 1, -1]: kept", "tracking at the end; warnings: 0")
	before := loadTrack(t, "miswired", "before.csv", "As recorded")
	after := loadTrack(t, "miswired", "after.csv", "With robot.yaml")
	check.Below(t, "worst error, after over before", after.worst()/before.worst(), 0.1)
	if *update {
		savePicture(t, "miswired.png", before.fromAbove(t), after.fromAbove(t))
	}
}

func TestManualTutorialGetsBetterAtEachStep(t *testing.T) {
	check.Slow(t)
	contains(t, followPage(t, "tutorial.md"), "odometry.scale:=-1: kept", "tracking at the end; warnings: 0")
	raw := loadTrack(t, "tutorial", "raw.csv", "As recorded")
	mended := loadTrack(t, "tutorial", "mended.csv", "Mended")
	calibrated := loadTrack(t, "tutorial", "calibrated.csv", "Calibrated")
	check.Below(t, "worst error, mended over raw", mended.worst()/raw.worst(), 0.1)
	check.Below(t, "worst error, calibrated over mended", calibrated.worst()/mended.worst(), 0.8)
	if *update {
		savePicture(t, "tutorial_raw.png", raw.fromAbove(t), errorsOverTime(t, raw))
		savePicture(t, "tutorial_mended.png", mended.fromAbove(t), errorsOverTime(t, mended))
		savePicture(t, "tutorial_calibrated.png", calibrated.fromAbove(t), errorsOverTime(t, calibrated, mended))
	}
}

func TestManualPictureOfTheReport(t *testing.T) {
	if !*update {
		t.Skip("it only redraws docs/images/report.png, with -update")
	}
	drive := check.RealDrive(t, "tokyo")
	browser, err := exec.LookPath("chromium")
	if err != nil {
		t.Fatal("report.png is a screenshot; put chromium on the PATH")
	}
	page := filepath.Join(t.TempDir(), "report.html")
	cteskf(t, 0, "replay "+drive+" --output "+page)
	// The sandbox refuses root, and the page is the test's own.
	check.NoError(t, exec.CommandContext(t.Context(), browser, "--headless", "--no-sandbox", "--disable-gpu", "--disable-quic",
		"--no-first-run", "--disable-background-networking", "--disable-component-update", "--disable-sync", "--hide-scrollbars",
		"--user-data-dir="+t.TempDir(), "--window-size=1340,1316", "--virtual-time-budget=5000",
		"--screenshot="+inDocs("images/report.png"), "file://"+page).Run())
}
