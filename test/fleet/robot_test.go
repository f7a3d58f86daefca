package fleet

import (
	"bytes"
	"cmp"
	"flag"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/ct-eskf/ct_eskf/internal/bag"
	"github.com/ct-eskf/ct_eskf/internal/check"
	"github.com/ct-eskf/ct_eskf/internal/fleet"
	"github.com/ct-eskf/ct_eskf/internal/reference"
	"github.com/ct-eskf/ct_eskf/internal/replay"
	"github.com/ct-eskf/ct_eskf/internal/rig"
	"github.com/ct-eskf/ct_eskf/internal/score"
	"github.com/ct-eskf/ct_eskf/internal/sim"
	"github.com/ct-eskf/ct_eskf/msgs"
)

var robot = flag.Int("robot", -1, "the seed of a robot to keep as a bag, with its truth; of the mixed family, unless -family names another")

// TestOneRobot saves a robot's drive, and checks that replaying it gives the errors that the fleet judged.
func TestOneRobot(t *testing.T) {
	f := chosenFamilies(t, cmp.Or(*family, fleet.Mixed))[0]
	r, dir := draw(t, f, uint64(max(*robot, 0))), t.TempDir()
	if *robot >= 0 {
		dir = os.TempDir()
	}
	result, err := r.Run()
	check.NoError(t, err)
	t.Logf("%s\nposition %+v\nheading %+v\nRMS %.3f m, the receiver's %.3f m\n%s", r, result.Position, result.Heading, result.Own, result.Receiver, strings.Join(result.Warnings, "\n"))
	for _, c := range result.Constants {
		t.Log(c)
	}

	name := filepath.Join(dir, fmt.Sprint(f.Name, r.Seed))
	saveBag(t, name+".mcap", r.Drive())
	saveTruth(t, name+".csv", r.Drive())
	t.Logf("cteskf replay %[1]s.mcap --reference %[1]s.csv --output %[1]s.html%s", name, strings.Join(append([]string{""}, r.Params...), " -p "))
	if r.Fix.Rate == 0 {
		return // nothing places it on the Earth
	}

	saved, err := bag.Open(t.Context(), name+".mcap")
	check.NoError(t, err)
	defer saved.Close()
	job := replay.Job{Source: saved, Topics: saved.Topics, Params: rig.Params(t, r.Params...)}
	job.Reference, err = reference.ReadFile(name + ".csv")
	check.NoError(t, err)
	replayed, err := job.Compare(t.Context())
	check.NoError(t, err)
	judged := result.Errors.Between(10, math.Inf(1)).Of(score.Error.Horizontal).Median()
	check.Near(t, "median error in the replay", replayed.AsStamped.Errors().Median(), judged, 0.2*judged)
}

func saveBag(t *testing.T, path string, drive *sim.Drive) {
	var data bytes.Buffer
	w, err := bag.NewWriter(&data)
	check.NoError(t, err)
	for e := range drive.Events() {
		check.NoError(t, w.Write(bag.Topic{Name: e.Topic, Type: e.Message.Type()}, e.Arrival, msgs.Append(nil, e.Message)))
	}
	check.NoError(t, w.Close())
	check.NoError(t, os.WriteFile(path, data.Bytes(), 0o600))
}

func saveTruth(t *testing.T, path string, drive *sim.Drive) {
	var text bytes.Buffer
	check.NoError(t, drive.WriteTruth(&text))
	check.NoError(t, os.WriteFile(path, text.Bytes(), 0o600))
}
