package migrate

import (
	"fmt"
	"path"
	"regexp"
	"slices"
	"strings"
)

// fused is the set of states that an input measures, in the order of its _config.
type fused uint16

const (
	x fused = 1 << iota
	y
	z
	roll
	pitch
	yaw
	vx
	vy
	vz
	rollRate
	pitchRate
	yawRate
	ax
	ay
	az

	stateCount    = 15
	wholePose     = x | y | z | roll | pitch | yaw
	velocity      = vx | vy | vz
	rates         = rollRate | pitchRate | yawRate
	accelerations = ax | ay | az
)

// inputKinds has what robot_localization takes from each type of message.
var inputKinds = []struct {
	name  string
	holds fused
}{
	{"imu", roll | pitch | yaw | rates | accelerations},
	{"odom", wholePose | velocity | rates},
	{"twist", velocity | rates},
	{"pose", wholePose},
}

// input is one topic, with all that the filters make of it.
type input struct {
	kind, key, topic string // as in odom, odom1 and wheel/odometry
	// fused has all. absolute has the part of the pose that a filter takes as it is, neither differential nor relative.
	fused, absolute fused
	differential    bool
	inLocal         bool // the filter in odom fuses it
	keepsGravity    bool // a filter fuses its acceleration, and takes no gravity off
	settings        []*setting
}

func (in *input) fuses(states fused) bool { return in.fused&states != 0 }

func (in *input) String() string { return fmt.Sprintf("%s (%s)", in.key, in.topic) }

// isNamed reports whether its topic has one of some words in it.
func (in *input) isNamed(words ...string) bool {
	own := strings.FieldsFunc(strings.ToLower(in.topic), func(r rune) bool { return r < 'a' || r > 'z' })
	return slices.ContainsFunc(own, func(word string) bool { return slices.Contains(words, word) })
}

func (in *input) drop(why string) {
	for _, s := range in.settings {
		s.drop(why)
	}
}

// lose drops an input that the old stack did use, and says so at the top.
func (m *migration) lose(in *input, why string) {
	in.drop(why)
	m.check("%s is not fused: %s.", in, why)
}

var inputKey = regexp.MustCompile(`^(odom|imu|pose|twist)\d+`)

// inputs returns what the filters fuse, each topic once.
func (m *migration) inputs() (all []*input) {
	for _, f := range m.filters {
		read := map[string]bool{}
		for _, k := range inputKinds {
			for i := 0; f.get(fmt.Sprint(k.name, i)) != nil; i++ {
				key := fmt.Sprint(k.name, i)
				read[key] = true
				all = m.addInput(all, m.readInput(f, k.name, key, k.holds))
			}
		}
		for key, s := range f.settings {
			if owner := inputKey.FindString(key); owner != "" && !read[owner] {
				s.drop("robot_localization never read it, since the topics of its kind must be numbered from 0 with no gap")
			}
		}
	}
	return all
}

func (m *migration) addInput(all []*input, in *input) []*input {
	if in.fused == 0 {
		in.drop("its _config selects nothing that its messages hold, so robot_localization did not fuse it")
		return all
	}
	at := slices.IndexFunc(all, func(other *input) bool { return m.fullName(other.topic) == m.fullName(in.topic) })
	if at < 0 {
		return append(all, in)
	}
	same := all[at]
	same.fused |= in.fused
	same.absolute |= in.absolute
	same.differential = same.differential || in.differential
	same.inLocal = same.inLocal || in.inLocal
	same.keepsGravity = same.keepsGravity || in.keepsGravity
	same.settings = append(same.settings, in.settings...)
	return all
}

func (m *migration) fullName(topic string) string {
	if path.IsAbs(topic) {
		return topic
	}
	return m.namespace + "/" + topic
}

func (m *migration) readInput(f *oldNode, kind, key string, holds fused) *input {
	in := &input{kind: kind, key: key, topic: m.name(f.get(key), ""), inLocal: f == m.local}
	if private, is := strings.CutPrefix(in.topic, "~"); is {
		in.topic = path.Join(path.Base(f.name), private)
	}
	in.fused = m.config(f.get(key+"_config")) & holds
	if m.flag(f.get("two_d_mode"), false) {
		in.fused &^= z | roll | pitch | vz | rollRate | pitchRate | az
	}
	in.differential = m.flag(f.get(key+"_differential"), false)
	if relative := m.flag(f.get(key+"_relative"), false); !relative && !in.differential {
		in.absolute = in.fused & wholePose
	}
	in.keepsGravity = in.fuses(az) && !m.flag(f.get(key+"_remove_gravitational_acceleration"), false)
	in.settings = []*setting{f.get(key)}
	return in
}

func (m *migration) config(s *setting) (states fused) {
	if s == nil {
		return 0
	}
	if len(s.value.Content) != stateCount {
		m.fail(s, "has %d values; give %d, each true or false", len(s.value.Content), stateCount)
		return 0
	}
	for i, item := range s.value.Content {
		if m.flag(&setting{key: s.key, value: item, place: s.place}, false) {
			states |= 1 << i
		}
	}
	return states
}

// take removes the inputs that pass a test from a list, and returns them.
func take(from *[]*input, test func(*input) bool) (taken []*input) {
	var rest []*input
	for _, in := range *from {
		if test(in) {
			taken = append(taken, in)
		} else {
			rest = append(rest, in)
		}
	}
	*from = rest
	return taken
}

// takeFirst removes and returns the first input that passes the first test that any passes, or nil.
func takeFirst(from *[]*input, tests ...func(*input) bool) *input {
	for _, test := range tests {
		if at := slices.IndexFunc(*from, test); at >= 0 {
			in := (*from)[at]
			*from = slices.Delete(*from, at, at+1)
			return in
		}
	}
	return nil
}
