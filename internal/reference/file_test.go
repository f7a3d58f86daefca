package reference

import (
	"strings"
	"testing"
	"time"

	"golang.org/x/text/encoding/unicode"

	"github.com/ct-eskf/ct_eskf/core/earth"
	"github.com/ct-eskf/ct_eskf/core/lie"
	"github.com/ct-eskf/ct_eskf/internal/check"
	"github.com/ct-eskf/ct_eskf/internal/score"
	"github.com/ct-eskf/ct_eskf/internal/table"
)

const plain = "stamp,latitude,longitude,altitude\n1700000000.1,47.5,8.25,400\n1700000000.3,47.75,-8.5,401.5\n"

func TestFormsOfOneFileReadAlike(t *testing.T) {
	utf16, err := unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String(plain)
	check.NoError(t, err)
	for name, text := range map[string]string{
		"plain":           plain,
		"byte-order mark": "\ufeff" + plain,
		"UTF-16":          utf16,
		"CRLF":            strings.ReplaceAll(plain, "\n", "\r\n"),
		"CR":              strings.ReplaceAll(plain, "\n", "\r"),
		"decimal commas":  "sep=;\n" + strings.NewReplacer(",", ";", ".", ",").Replace(plain),
		"tabs":            strings.ReplaceAll(plain, ",", "\t"),
		"NumPy":           "# a drive\n# " + strings.ReplaceAll(plain, ",", " "),
		"empty rows":      plain + "\n,,,\n1700000001,NaN,nan,\n1700000002,0,0,0\nNaN,1,2,3\n",
		"short names":     strings.Replace(plain, "stamp,latitude,longitude,altitude", "Timestamp [s],Lat,lng (°),ALT(m)", 1),
		"both names":      "lat,stamp,latitude,longitude,altitude\n1,1700000000.1,47.5,8.25,400\n1,1700000000.3,47.75,-8.5,401.5\n",
		"a row twice":     plain + "1700000000.3,47.75,-8.5,401.5",
		"other columns":   "Altitude, note, x, y, Longitude, \"stamp\", latitude\n1,,5,5,NaN,1700000000,NaN\n400,\"a, b\",1,2,8.25,1700000000.1,47.5\n401.5,,3,4,-8.5,1700000000.3,47.75\n",
	} {
		r, err := read(name, strings.NewReader(text))
		check.NoError(t, err)
		if len(r.Track) != 2 || r.Track[1].Time != 1700000000300*time.Millisecond || r.InMap || r.Subject() != Antenna {
			t.Fatalf("%s: got %+v", name, r)
		}
		check.NearVec(t, name, r.Track[1].Position, earth.Degrees(47.75, -8.5, 401.5).ECEF(), 1e-6)
	}
}

func TestTUMIsInTheMapAndItsIdentityIsNoAttitude(t *testing.T) {
	for quaternion, want := range map[string]Subject{"0 0 0.71 0.71": BaseLink, "0 0 0 1": Antenna, "0 0 0 0": Antenna} {
		r, err := read("t.tum", strings.NewReader("# timestamp tx ty tz qx qy qz qw\n5.5  1 2 3 "+quaternion))
		check.NoError(t, err)
		check.NearVec(t, "position", score.MapFrame().FromECEF(r.Track[0].Position), lie.Vec3{X: 1, Y: 2, Z: 3}, 1e-6)
		if !r.InMap || r.Subject() != want {
			t.Errorf("%s: got %+v", quaternion, r)
		}
	}
}

func TestBadFilesNameTheLineAndTheCause(t *testing.T) {
	for text, want := range map[string]string{
		"":                                       "f: it holds no position",
		"stamp,x,y\n1,NaN,NaN":                   "f: it holds no position",
		"time,lat,lon\n":                         "line 1: \"time,lat,lon\" has no column named stamp",
		"1,2,3,4,0,0,0,1\n":                      "line 1: \"1,2,3,4,0,0,0,1\" has no column named stamp",
		"stamp,north,east\n":                     "line 1: no column holds",
		"stamp,lat (rad),lon (rad)\n":            `(not understood: "lat (rad)", "lon (rad)")`,
		"stamp,lat,lon,lng\n":                    "line 1: two columns are named longitude",
		"stamp,qx,qy,qz\n":                       "line 1: there is qx but no qw",
		"stamp,x,y\n1,,2":                        "line 2: there is y but no x",
		"stamp,x,y,x\n":                          "line 1: two columns are named x",
		"\x89MCAP0\x00":                          "line 1: this is not UTF-8",
		strings.Repeat("1", table.LongestLine+1): "line 1: over the limit",
		"stamp,x,y\n1700000000100000000,1,2":     "line 2: the stamp 1700000000100000000 is not in seconds",
		"stamp;x;y\n1.5;1,234;2":                 "line 2: x is \"1,234\", but the file's numbers mix",
		"stamp,x,y\n1,inf,2":                     "line 2: x is \"inf\", not a number",
		"stamp,x,y\n1,1e300,2":                   "line 2: x, y, z is",
		"1 0 0 0 0 0 0 1\n2 0 0 0 0 0 90 1":      "line 2: the quaternion's length",
		plain + "1700000000.2,47,8,400\n":        "line 4: the stamp 1700000000.2 is earlier",
		plain + "1700000000.3,47,8,400\n":        "line 4: the stamp 1700000000.3 comes twice",
		plain + "1700000001,47\n":                "line 4: 2 values, not 4",
		plain + "1700000001,47,5,8,25,400":       "line 4: 6 values, not 4",
		plain + "1700000001,139,35,400\n":        "line 4: latitude 139",
		plain + "1700000001,47,8,400000":         "line 4: the altitude",
	} {
		if _, err := read("f", strings.NewReader(text)); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%.80q: got %v, want %q", text, err, want)
		}
	}
}

func TestACommentThatContradictsTUMIsTheHeader(t *testing.T) {
	for text, want := range map[string]lie.Quat{
		"# stamp x y z qw qx qy qz\n5 1 2 3 0 0 0 1\n":    {Z: 1},
		"# stamp x y z vx vy vz speed\n5 1 2 3 3 4 0 5\n": {},
	} {
		r, err := read("f", strings.NewReader(text))
		check.NoError(t, err)
		if got := r.Track[0].Attitude; got != want {
			t.Errorf("%q: got %v", text, got)
		}
	}
}
