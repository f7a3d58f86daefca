package node

import (
	"fmt"
	"maps"
	"regexp"
	"slices"
	"sync"

	"github.com/ct-eskf/ct_eskf/core/nav"
	"github.com/ct-eskf/ct_eskf/node/internal/navigation"
	"github.com/ct-eskf/ct_eskf/node/internal/state"
)

// ErrDamagedState is the error of Restore for a state that was the node's own.
var ErrDamagedState = state.ErrDamaged

// keeping is what the node knows of its state file.
type keeping struct {
	setup     map[string]string
	mountings map[string]state.Mounting // by the sensor's key
	schedule  state.Schedule
	// unused is a state for other parameters. It is kept until this run has learned something, in case they were a slip.
	unused *state.State
	// odom is the restored one, until this run has an estimate.
	odom        *state.Odom
	fallbackIMU bool // likewise, until it has a sample
}

// State returns the content of a state file: the datum, the calibration, where the poses' own frame lies,
// the pose if the vehicle is parked, and the last estimate, for a run that follows at once.
func (n *Node) State() []byte { return n.state().Encode() }

func (n *Node) state() *state.State {
	memory := n.filter.Remember()
	s := &state.State{Setup: n.keeping.setup, Mountings: n.keeping.mountings, Calibration: map[string]state.Constant{}}
	if n.datum.Known() {
		s.Datum = new(n.datum.Degrees())
		s.Parked = state.ParkedAt(memory.Parking) // poses in a map with no datum give no place on the Earth
	}
	if p := memory.PoseFrame; p != nil {
		s.PoseFrame = state.PoseFrameAt(p.Name, &p.Placement)
	}
	s.FallbackIMU = n.keeping.fallbackIMU
	if imu := n.sensors.IMU; imu.Received > 0 {
		s.FallbackIMU = imu.Topic != imu.OwnTopic()
	}
	s.Underway = n.underway(memory.Underway)
	for name, c := range memory.Constants {
		s.Calibration[name] = state.Constant(c)
	}
	if old := n.keeping.unused; old != nil && len(s.Calibration) == 0 && s.Parked == nil {
		s.Setup, s.Mountings, s.Calibration = old.Setup, old.Mountings, old.Calibration
	}
	return s
}

func (n *Node) offerState() {
	if n.transport.OnState == nil {
		return
	}
	if s, now := n.state(), n.clock.Elapsed(); n.keeping.schedule.Due(s, now) {
		n.keeping.schedule.Note(s, now)
		n.transport.OnState(s.Encode())
	}
}

// Restore starts from what State returned in an earlier run. Call it before the first message.
// After an error the node starts cold. The error's text follows the name of the file.
func (n *Node) Restore(data []byte) error {
	s, err := state.Decode(data)
	if err != nil {
		return err
	}
	n.keeping.schedule.Note(s, 0)
	if sameMap := n.restoreDatum(s.Datum); !sameMap {
		s.Underway = nil
	}
	var poseFrame *navigation.PoseFrame
	if p := s.PoseFrame; p != nil && s.Setup[poseScale] == n.keeping.setup[poseScale] {
		poseFrame = &navigation.PoseFrame{Name: p.Name, Placement: p.Placement()}
	}
	if !maps.Equal(s.Setup, n.keeping.setup) {
		n.transport.log(Info, "the sensors' parameters have changed since the state was written, so its calibration and heading are not used")
		n.keeping.unused = s
		n.filter.Recall(navigation.Memory{PoseFrame: poseFrame})
		return nil
	}
	n.restoreMountings(s.Mountings)
	n.keeping.fallbackIMU = s.FallbackIMU
	if len(s.Mountings) > 0 && !s.FallbackIMU {
		n.router.AwaitOwnTopic() // another IMU would void the calibration
	}
	memory := navigation.Memory{Constants: map[string]nav.Constant{}, Parking: s.Parked.Parking(), PoseFrame: poseFrame}
	memory.Underway = n.restoreUnderway(s.Underway)
	for _, c := range n.params.constants() {
		if learned, known := s.Calibration[c.Name]; known && navigation.Plausible(c, nav.Constant(learned)) {
			memory.Constants[c.Name] = nav.Constant(learned)
		}
	}
	n.filter.Recall(memory)
	return nil
}

func (n *Node) restoreDatum(d *[3]float64) (sameMap bool) {
	switch {
	case d == nil:
		return !n.datum.Known()
	case !n.datum.Known():
		n.datum.Set(d[0], d[1], d[2])
		n.datumSource, n.uncheckedDatum = "the state file", "the state file"
	case *d != n.datum.Degrees():
		n.transport.log(Info, fmt.Sprintf("the parameter datum replaces the state file's, which was [%v, %v, %v]", d[0], d[1], d[2]))
		return false
	}
	return true
}

// restoreMountings lets the saved ones apply until TF has come, however late that is.
func (n *Node) restoreMountings(saved map[string]state.Mounting) {
	maps.Copy(n.keeping.mountings, saved)
	for _, s := range n.sensors.All {
		if then, known := saved[s.Key]; known {
			s.Mounting.Saved = new(then.Transform())
		}
	}
}

// checkMountings drops a calibration that was learned with another mounting. TF comes too late for Restore to tell.
func (n *Node) checkMountings() {
	for _, s := range n.sensors.All {
		if !s.Mounting.Settled(n.clock.Elapsed()) {
			continue
		}
		calibrated := s.Propagates || len(s.Constants) > 0
		then, known := n.keeping.mountings[s.Key]
		if calibrated && known && !then.Transform().Near(s.Mounting.Pose) {
			n.transport.log(Info, "the mounting for "+s.Topic+" has changed, so the calibration and the heading from before are not kept")
			n.filter.Forget()
		}
		n.keeping.mountings[s.Key] = state.MountedAt(s.Mounting.Pose)
	}
}

// poseScale is the one parameter on which the place of the poses' frame depends.
const poseScale = "pose.scale"

// noBearing matches the parameters that can change without changing what a constant means.
var noBearing = regexp.MustCompile(`^initial\.|(topics?|sigma|noise|walk)$`)

// setup returns the parameters that give the calibration its meaning, as far as they are not at their defaults.
func (p *Params) setup() map[string]string {
	setup, defaults := map[string]string{}, defaultValues()
	for _, row := range slices.Concat(p.sensors.Rows(), p.navigation.StartRows(p.constants())) {
		if value := row.Value.String(); value != defaults[row.Name] && !noBearing.MatchString(row.Name) {
			setup[row.Name] = value
		}
	}
	return setup
}

// defaultValues returns each parameter's default in YAML.
var defaultValues = sync.OnceValue(func() map[string]string {
	values := map[string]string{}
	for _, row := range new(DefaultParams()).table() {
		values[row.Name] = row.Value.String()
	}
	return values
})
