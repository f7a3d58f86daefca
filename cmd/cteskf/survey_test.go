package main

import (
	"encoding/csv"
	"encoding/json"
	"fmt"
	"math"
	"os"
	"os/exec"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/foxglove/mcap/go/mcap"

	"github.com/ct-eskf/ct_eskf/core/earth"
	"github.com/ct-eskf/ct_eskf/core/lie"
	"github.com/ct-eskf/ct_eskf/internal/bag"
	"github.com/ct-eskf/ct_eskf/internal/check"
	"github.com/ct-eskf/ct_eskf/internal/replay"
	"github.com/ct-eskf/ct_eskf/internal/sim"
	"github.com/ct-eskf/ct_eskf/msgs"
)

// csvRow has a CSV's numbers by their titles.
type csvRow map[string]float64

func (r csvRow) vec(x, y, z string) lie.Vec3 { return lie.Vec3{X: r[x], Y: r[y], Z: r[z]} }
func (r csvRow) seconds() float64            { return r["stamp"] - sim.Epoch.Seconds() }
func (r csvRow) attitude() lie.Mat3 {
	return lie.Quat{X: r["qx"], Y: r["qy"], Z: r["qz"], W: r["qw"]}.Mat()
}

// trackRows reads t.csv.
func trackRows(t *testing.T) (rows []csvRow) {
	t.Helper()
	lines, err := csv.NewReader(strings.NewReader(read(t, "t.csv"))).ReadAll()
	check.NoError(t, err)
	for _, line := range lines[1:] {
		row := csvRow{}
		for i, cell := range line {
			row[lines[0][i]], err = strconv.ParseFloat(cell, 64)
			check.NoError(t, err)
		}
		rows = append(rows, row)
	}
	return rows
}

func tfLink(parent, child string, at time.Duration, position, rpy lie.Vec3) msgs.TransformStamped {
	return msgs.TransformStamped{
		Header: msgs.Header{Stamp: msgs.TimeAt(at), FrameID: parent}, ChildFrameID: child,
		Translation: msgs.Vector3(position), Rotation: msgs.Quaternion(lie.FromRPY(rpy).Quat()),
	}
}

func tfEvent(topic string, at time.Duration, links ...msgs.TransformStamped) sim.Event {
	return sim.Event{Topic: topic, Arrival: at, Message: &msgs.TFMessage{Transforms: links}}
}

func saveEvents(t *testing.T, path string, list ...sim.Event) {
	t.Helper()
	events, files := replay.Events(slices.Values(list)), new(outputs)
	check.NoError(t, saveBag(t.Context(), files, path, &replay.Job{Source: events, Topics: events.Topics()}))
	check.NoError(t, files.Commit())
}

// saveScans writes point clouds that arrive 0.1 s after their stamps, with no definition of their type.
func saveScans(t *testing.T, path string, stamps []time.Duration) {
	t.Helper()
	file, err := os.Create(path)
	check.NoError(t, err)
	defer file.Close()
	w, err := mcap.NewWriter(file, &mcap.WriterOptions{Chunked: true})
	check.NoError(t, err)
	check.NoError(t, w.WriteHeader(&mcap.Header{Profile: "ros2"}))
	check.NoError(t, w.WriteSchema(&mcap.Schema{ID: 1, Name: "sensor_msgs/msg/PointCloud2"}))
	check.NoError(t, w.WriteChannel(&mcap.Channel{ID: 1, SchemaID: 1, Topic: "/points", MessageEncoding: "cdr"}))
	for _, stamp := range stamps {
		data := check.CDR(msgs.TimeAt(stamp).Sec, msgs.TimeAt(stamp).Nanosec, "lidar", uint32(1))
		check.NoError(t, w.WriteMessage(&mcap.Message{ChannelID: 1, LogTime: uint64(stamp + 100*time.Millisecond), Data: data}))
	}
	check.NoError(t, w.Close())
}

// messagesOn returns those of one topic of a bag, with their times of arrival.
func messagesOn[M msgs.Message](t *testing.T, path, topic string) (all []M, arrivals []time.Duration) {
	t.Helper()
	b, err := bag.Open(t.Context(), path)
	check.NoError(t, err)
	defer b.Close()
	var kind M
	for e := range replay.Decode(b, []bag.Topic{{Name: topic, Type: kind.Type()}}, &err) {
		all, arrivals = append(all, e.Message.(M)), append(arrivals, e.Arrival)
	}
	check.NoError(t, err)
	return all, arrivals
}

func TestASurveyPlacesEachFrameWithinFiveCentimetres(t *testing.T) {
	s := sim.Rover(sim.Tour(70, 5)...)
	s.Origin, s.Antenna = earth.Degrees(-33.9, 151.2, 40), lie.Vec3{X: -1.2, Y: 0.4, Z: 1.5}
	inFolderWithBag(t, s)
	drive, lidar, turned := s.Drive(), lie.Vec3{X: 1, Z: 1}, lie.Vec3{Y: 0.4, Z: 2}
	saveEvents(t, "mast.mcap", tfEvent("/tf_static", sim.At(1), tfLink("gnss_link", "lidar", 0, lidar.Sub(s.Antenna), turned)))
	var stamps []time.Duration
	for at := 0.5037; at < 70; at += 0.1013 {
		stamps = append(stamps, sim.At(at))
	}
	saveScans(t, "scans.mcap", stamps)
	for frame, mounting := range map[string][2]lie.Vec3{"gnss_link": {s.Antenna}, "lidar": {lidar, turned}} {
		_, stderr := cteskf(t, 0, "replay drive.mcap mast.mcap scans.mcap -p output_rate:=2 --smooth --at /points -o t.csv -o t.mcap --frame "+frame)
		rows := trackRows(t)
		published, _ := messagesOn[*msgs.Odometry](t, "t.mcap", "/odometry/survey")
		if len(rows) != len(stamps) || len(published) != len(stamps) || stderr != "" {
			t.Fatalf("%d rows and %d messages for %d stamps; %s", len(rows), len(published), len(stamps), stderr)
		}
		var worst, squares float64
		for i, row := range rows {
			if m := published[i]; m.Stamp.SinceEpoch() != stamps[i] || m.ChildFrameID != frame {
				t.Fatalf("message %d is of %s at %v", i, m.ChildFrameID, m.Stamp)
			}
			inMap := earth.Degrees(row["datum_latitude"], row["datum_longitude"], row["datum_altitude"]).Frame()
			truth := drive.Truth(row.seconds())
			position, velocity := truth.Point(mounting[0])
			check.NearVec(t, "place", earth.Degrees(row["latitude"], row["longitude"], row["altitude"]).ECEF(), inMap.ToECEF(row.vec("x", "y", "z")), 2e-4)
			check.NearVec(t, "velocity", row.vec("vx", "vy", "vz"), inMap.Axes.ApplyT(velocity), 0.05)
			check.NearMat(t, "attitude", row.attitude(), inMap.Axes.T().Mul(truth.Attitude).Mul(lie.FromRPY(mounting[1])), 0.02)
			miss := row.vec("x", "y", "z").Sub(inMap.FromECEF(position))
			worst = max(worst, miss.Norm())
			inSigmas := lie.Vec3{X: miss.X / row["sigma_x"], Y: miss.Y / row["sigma_y"], Z: miss.Z / row["sigma_z"]}
			squares += inSigmas.Dot(inSigmas)
		}
		ratio := math.Sqrt(squares / float64(3*len(rows)))
		t.Logf("%s: worst %.3f m; RMS error over sigma %.2f", frame, worst, ratio)
		check.Below(t, "worst error of "+frame, worst, 0.05)
		check.Below(t, "RMS error over sigma", ratio, 1.5)
	}
}

func TestEachOutputHasTheDatum(t *testing.T) {
	s := sim.Rover(sim.Tour(12, 5)...)
	s.Origin = earth.Degrees(-0.0001, 12.0001, 300) // it drives over the equator, and out of its zone
	inFolderWithBag(t, s)
	cteskf(t, 0, "replay drive.mcap --utm -p datum:=[-0.0001,12.0001,300.5] -o t.csv -o t.tum -o t.geojson -o t.mcap -o t.yaml")
	const comment = "# datum: [-0.000100000, 12.000100000, 300.5000]\n"
	contains(t, read(t, "t.yaml"), comment)
	contains(t, read(t, "t.tum"), comment)
	var geo struct {
		Features []struct{ Properties struct{ Datum replay.Datum } }
	}
	check.NoError(t, json.Unmarshal([]byte(read(t, "t.geojson")), &geo))
	want, rows := replay.Datum{Latitude: -0.0001, Longitude: 12.0001, Altitude: 300.5}, trackRows(t)
	last := rows[len(rows)-1]
	if inCSV := (replay.Datum{Latitude: last["datum_latitude"], Longitude: last["datum_longitude"], Altitude: last["datum_altitude"]}); inCSV != want || geo.Features[0].Properties.Datum != want {
		t.Errorf("the CSV has %v, and the GeoJSON %v", inCSV, geo)
	}
	reader, err := mcap.NewReader(strings.NewReader(read(t, "t.mcap")))
	check.NoError(t, err)
	info, err := reader.Info()
	check.NoError(t, err)
	metadata, err := reader.GetMetadata(info.MetadataIndexes[0].Offset)
	check.NoError(t, err)
	contains(t, fmt.Sprint(metadata), "datum map[altitude:300.5 latitude:-0.0001 longitude:12.0001]")

	if last["latitude"] <= 0 || last["longitude"] >= 12 || last["utm_epsg"] != 32733 {
		t.Fatalf("the drive ends at %v", last)
	}
	if _, err := exec.LookPath("cs2cs"); err != nil {
		t.Skip("SKIPPED: cs2cs is not on the PATH")
	}
	proj := exec.CommandContext(t.Context(), "cs2cs", "-f", "%.6f", "EPSG:4326", "EPSG:32733")
	proj.Stdin = strings.NewReader(fmt.Sprintf("%.10f %.10f\n", last["latitude"], last["longitude"]))
	answer, err := proj.Output()
	check.NoError(t, err)
	var easting, northing float64
	_, err = fmt.Sscan(string(answer), &easting, &northing)
	check.NoError(t, err)
	check.Below(t, "distance from PROJ", math.Hypot(last["utm_easting"]-easting, last["utm_northing"]-northing), 1e-4)
}

func TestACutKeepsTheStaticTransforms(t *testing.T) {
	s := sim.Rover(sim.Tour(20, 5)...)
	s.IMU.Mounting.X = math.Pi
	inFolderWithBag(t, s)
	var stamps []time.Duration
	for second := range 20 {
		stamps = append(stamps, sim.At(float64(second)))
	}
	saveScans(t, "scans.mcap", stamps)
	_, stderr := cteskf(t, 0, "replay drive.mcap --start 2.5 --end 15 -o t.csv")
	rows := trackRows(t)
	check.Near(t, "first stamp", rows[0].seconds(), 2.75, 0.25)
	check.Near(t, "last stamp", rows[len(rows)-1].seconds(), 15, 1e-6)
	check.Above(t, "the base's up", rows[0].attitude().Z.Z, 0.99)
	if stderr != "" {
		t.Error(stderr)
	}
	cteskf(t, 0, "replay drive.mcap scans.mcap --start 2.5 --end 15 --frame /gnss_link --at points -o t.csv")
	check.Near(t, "rows at the scans", float64(len(trackRows(t))), 12, 0)
}

func TestAReplayGivesItsOwnTF(t *testing.T) {
	inFolderWithBag(t, sim.Rover(sim.Tour(10, 5)...))
	theirs := lie.Vec3{X: 77}
	rival := []sim.Event{tfEvent("/tf_static", sim.At(0), tfLink("map", "odom", 0, theirs, lie.Vec3{}))}
	for i := range 300 {
		at := sim.At(float64(i) / 30)
		rival = append(rival, tfEvent("/tf", at, tfLink("map", "odom", at, theirs, lie.Vec3{}), tfLink("odom", "base_link", at, theirs, lie.Vec3{})))
	}
	saveEvents(t, "rival.mcap", rival...)
	cteskf(t, 0, "replay drive.mcap -o alone.mcap")
	_, stderr := cteskf(t, 0, "replay drive.mcap rival.mcap -o beside.mcap")
	if read(t, "alone.mcap") != read(t, "beside.mcap") || stderr != "" {
		t.Errorf("the recorded TF has changed the output; %s", stderr)
	}

	_, stderr = cteskf(t, 0, "replay drive.mcap rival.mcap -p tf.odom_to_base:=external -o external.mcap")
	local, _ := messagesOn[*msgs.Odometry](t, "external.mcap", "/odometry/local")
	check.NearVec(t, "the pose in the recorded odom", lie.Vec3(local[len(local)-1].Pose.Position), theirs, 0.3)
	sent, _ := messagesOn[*msgs.TFMessage](t, "external.mcap", "/tf")
	if last := sent[len(sent)-1].Transforms; len(last) != 1 || last[0].ChildFrameID != "odom" || stderr != "" {
		t.Errorf("beside an external odom it sent %v; %s", last, stderr)
	}
}

func TestSmoothedTFLeadsToTheSmoothedTrack(t *testing.T) {
	inFolderWithBag(t, sim.Rover(sim.Tour(10, 5)...))
	footprint := lie.Vec3{X: 0.1, Z: 0.3}
	saveEvents(t, "footprint.mcap", tfEvent("/tf_static", sim.At(0), tfLink("base_footprint", "base_link", 0, footprint, lie.Vec3{})))
	for setting, want := range map[string]string{"auto": "map odom base_footprint", "external": "map base_footprint"} {
		cteskf(t, 0, "replay drive.mcap footprint.mcap --smooth -o t.csv -o t.mcap -p tf.odom_to_base:="+setting)
		rows := trackRows(t)
		sent, arrivals := messagesOn[*msgs.TFMessage](t, "t.mcap", "/tf")
		check.Near(t, "messages", float64(len(sent)), float64(len(rows)), 0)
		for i, m := range sent {
			chain, point := "", footprint
			for _, link := range slices.Backward(m.Transforms) {
				chain, point = " "+link.ChildFrameID+chain, lie.Quat(link.Rotation).Mat().Apply(point).Add(lie.Vec3(link.Translation))
			}
			if chain = m.Transforms[0].FrameID + chain; chain != want {
				t.Fatalf("the frames are %q, want %q", chain, want)
			}
			check.NearVec(t, "base_link", point, rows[i].vec("x", "y", "z"), 2e-5)
			check.Near(t, "time of arrival", sim.Seconds(arrivals[i]), rows[i].seconds(), 1e-6)
		}
	}
}

func TestSurveyMistakesNameTheirCure(t *testing.T) {
	s := sim.Rover(sim.Stand(4))
	inFolderWithBag(t, s)
	saveEvents(t, "moved.mcap", tfEvent("/tf_static", sim.At(3), tfLink("base_link", "gnss_link", 0, s.Antenna.Scale(1.01), lie.Vec3{})))
	for name, text := range map[string]string{"relative.txt": "1\n2\n", "empty.txt": "", "stamps.csv": "0\n1700000003\n"} {
		check.NoError(t, os.WriteFile(name, []byte(text), 0o600))
	}
	for _, c := range []struct {
		status      int
		flags, want string
	}{
		{2, "--start -1", "from 0 on"},
		{2, "--start 1700000001", "not a stamp"},
		{2, "--start 2 --end 2", "over the 2 of --start"},
		{2, "--end NaN", "--end is NaN"},
		{2, "--frame=", "give a frame"},
		{2, "--at=", "give a topic"},
		{1, "--start 5", "lasts only 4.0 s"},
		{1, "--frame lidar", `from base_link to "lidar"; give a further bag whose /tf_static has it, or choose among gnss_link, imu_link`},
		{1, "--at /wheel/ticks", "or one of /wheel/odometry, "},
		{1, "--at empty.txt", "it has no stamps"},
		{1, "--at relative.txt -o t.csv", "(2 before the first estimate): they run from 1.000 to 2.000 s, and the estimates from 1700000000"},
		{1, "--at stamps.csv -o stamps.csv", "input"},
		{0, "--at stamps.csv -o t.csv", "1 of 2 stamps have no pose: 1 unset or damaged"},
		{0, "--smooth -p planar:=true", "add -p planar:=false [planar-survey]"},
		{0, "moved.mcap --frame gnss_link -o t.csv", "[frame-moved]"},
		{0, "--utm -p gnss_fix.topic:= -o t.csv", "[no-utm]"},
		{0, "--utm -o t.tum", "add --output track.csv"},
	} {
		_, stderr := cteskf(t, c.status, "replay drive.mcap "+c.flags)
		contains(t, stderr, c.want)
	}
	if _, stderr := cteskf(t, 0, "replay drive.mcap -p planar:=true -o t.csv"); stderr != "" {
		t.Errorf("a plain replay is no survey, but it said %s", stderr)
	}
}
