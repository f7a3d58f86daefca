package main

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/ct-eskf/ct_eskf/internal/check"
	"github.com/ct-eskf/ct_eskf/internal/sim"
)

func saveText(t *testing.T, path, text string) {
	t.Helper()
	check.NoError(t, os.WriteFile(path, []byte(text), 0o600))
}

// scoreAgainst replays drive.mcap against a reference with the given text.
func scoreAgainst(t *testing.T, status int, text string) (stdout, stderr string) {
	t.Helper()
	saveText(t, "saved.txt", text)
	return cteskf(t, status, "replay drive.mcap --reference saved.txt"+trueDatum)
}

func TestReferenceColumnsGoByTheirUsualNames(t *testing.T) {
	inFolderWithTruth(t, 10)
	header, rows, _ := strings.Cut(read(t, "antenna.csv"), "\n")
	want, _ := scoreAgainst(t, 0, header+"\n"+rows)
	for _, header := range []string{"lon,Lat,stamp", "Longitude [°],latitude (deg),stamp (s)"} {
		if got, stderr := scoreAgainst(t, 0, header+"\n"+rows); got != want || stderr != "" {
			t.Errorf("%s gave:\n%s%s", header, got, stderr)
		}
	}
	got, stderr := scoreAgainst(t, 0, "lon,lat,stamp,Altitude (ft),vx\n"+strings.ReplaceAll(rows, "\n", ",1476,0\n"))
	if contains(t, stderr, `not understood are left out: "Altitude (ft)"`+"\n"); got != want {
		t.Errorf("feet were scored:\n%s", got)
	}
	_, stderr = scoreAgainst(t, 1, "Länge,lat,stamp\n"+rows)
	contains(t, stderr, "no longitude", `not understood: "Länge"`)
}

func TestATUMFileMayHaveAnyComment(t *testing.T) {
	check.Slow(t)
	inFolderWithTruth(t, 10)
	rows := read(t, "base.tum")
	want, _ := scoreAgainst(t, 0, rows)
	for _, comment := range []string{
		"timestamp tx ty tz qx qy qz qw", "stamp tx ty tz qx qy qz qw", "stamp px py pz qx qy qz qw", "stamp,x,y,z,qx,qy,qz,qw",
		"stamp x y z and then the quaternion", "each row has a stamp and x y z", "the stamp is in seconds, and x and y in metres",
		"stamp x y z qx qy qz qw (from the INS)", "stamp and pose, from the survey of May", "stamp in seconds, x and y in metres",
	} {
		if got, _ := scoreAgainst(t, 0, "# "+comment+"\n"+rows); got != want {
			t.Errorf("%q gave:\n%s", comment, got)
		}
	}
}

func TestAReferencesCutRowIsLeftOutAndSaidToBe(t *testing.T) {
	check.Slow(t)
	inFolderWithTruth(t, 10)
	for _, name := range []string{"antenna.csv", "base.csv", "base.tum"} {
		text := strings.TrimSpace(read(t, name))
		want, _ := scoreAgainst(t, 0, text[:strings.LastIndex(text, "\n")+1])
		for _, lost := range []int{1, 5, 20} {
			got, stderr := scoreAgainst(t, 0, text[:len(text)-lost])
			if contains(t, stderr, "is left out, as it seems cut short"); got != want {
				t.Errorf("%s less %d bytes gave:\n%s", name, lost, got)
			}
		}
		if got, stderr := scoreAgainst(t, 0, text); got == want || stderr != "" {
			t.Errorf("%s lost a whole row: %s", name, stderr)
		}
	}
}

func TestAStateFileIsReadWithAnyLineEnds(t *testing.T) {
	inFolderWithBag(t, sim.Rover(sim.Stand(3)))
	cteskf(t, 0, "replay drive.mcap --state state.yaml -p datum:=[47.41,8.51,450.0]")
	state := read(t, "state.yaml")
	crlf := strings.ReplaceAll(state, "\n", "\r\n")
	for _, text := range []string{crlf, strings.TrimSpace(state), strings.TrimSpace(crlf)} {
		saveText(t, "state.yaml", text)
		cteskf(t, 0, "replay drive.mcap --state state.yaml")
		contains(t, read(t, "state.yaml"), "datum: [47.41")
		onlyFiles(t, "drive.mcap state.yaml")
	}
}

func TestAMissingPartIsNamedAndMacOSFilesAreIgnored(t *testing.T) {
	inFolderWithBag(t, sim.Rover(sim.Stand(3)))
	check.NoError(t, os.Rename("drive.mcap", "x_0.mcap"))
	saveText(t, "x_2.mcap", "")
	saveText(t, "._x_0.mcap", "\x00\x05\x16\x07")
	for _, want := range []string{"x_1.mcap is missing", "x_1.mcap is listed in metadata.yaml but missing"} {
		stdout, stderr := cteskf(t, 0, "replay .")
		if contains(t, stderr, want); strings.Contains(stdout+stderr, "._") {
			t.Errorf("got:\n%s%s", stdout, stderr)
		}
		saveText(t, "metadata.yaml", "rosbag2_bagfile_information:\n  relative_file_paths: [x_0.mcap, x_1.mcap, x_2.mcap]\n")
	}
}

func TestAnOutputThatCannotBeMadeSparesTheOthers(t *testing.T) {
	inFolderWithBag(t, sim.Rover(sim.Stand(3)))
	stdout, stderr := cteskf(t, 1, "replay drive.mcap -p gnss_fix.topic:= -o a.csv -o b.geojson -o c.tum --state state.yaml")
	contains(t, stdout, "wrote a.csv\n  wrote c.tum\n  wrote state.yaml")
	contains(t, stderr, "cannot make b.geojson: no fix")
	onlyFiles(t, "a.csv c.tum drive.mcap state.yaml")
}

func TestOneFileByTwoPathsIsRefused(t *testing.T) {
	inFolderWithBag(t, sim.Rover(sim.Stand(2)))
	here, err := filepath.Abs(".")
	check.NoError(t, err)
	t.Setenv("HOME", here)
	check.NoError(t, os.Symlink(".", "here"))
	check.NoError(t, os.Symlink("s.yaml", "link.yaml"))
	for _, state := range []string{filepath.Join(here, "s.yaml"), "~/s.yaml", "here/s.yaml", "link.yaml"} {
		_, stderr := cteskf(t, 2, "replay drive.mcap -o s.yaml --state "+state)
		contains(t, stderr, "both the state and an output")
	}
	_, stderr := cteskf(t, 1, "replay drive.mcap -o s.yaml -o link.yaml")
	contains(t, stderr, "twice")
	onlyFiles(t, "drive.mcap here link.yaml")
}

func TestOutputsAreWrittenThroughLinks(t *testing.T) {
	inFolderWithBag(t, sim.Rover(sim.Stand(2)))
	check.NoError(t, os.Mkdir("links", 0o700))
	saveText(t, "old.csv", "old")
	for link, target := range map[string]string{"a.csv": "../old.csv", "b.csv": "c.csv", "c.csv": "../new.csv", "s.yaml": "../state.yaml", "loop.csv": "loop.csv", "bag.mcap": "../drive.mcap"} {
		check.NoError(t, os.Symlink(target, filepath.Join("links", link)))
	}
	cteskf(t, 0, "replay drive.mcap -o links/a.csv -o links/b.csv --state links/s.yaml")
	contains(t, read(t, "old.csv"), "stamp,latitude")
	for link, want := range map[string]string{"loop.csv": "cannot write links/loop.csv", "bag.mcap": "would be overwritten"} {
		_, stderr := cteskf(t, 1, "replay drive.mcap -o links/"+link)
		contains(t, stderr, want)
	}
	onlyFiles(t, "drive.mcap links new.csv old.csv state.yaml")
}

func TestAReadOnlyOutputIsRefused(t *testing.T) {
	inFolderWithBag(t, sim.Rover(sim.Stand(2)))
	check.NoError(t, os.WriteFile("kept.csv", []byte("old"), 0o444))
	_, stderr := cteskf(t, 1, "replay drive.mcap -o kept.csv")
	if contains(t, stderr, "kept.csv is read-only"); read(t, "kept.csv") != "old" {
		t.Error("it was replaced")
	}
}
