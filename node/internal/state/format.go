// Package state is the format of the state file, and the rule for when to write it. It touches no file.
package state

import (
	"bytes"
	"errors"
	"fmt"
	"hash/crc32"
	"math"
	"strings"

	"gopkg.in/yaml.v3"

	"github.com/ct-eskf/ct_eskf/core/earth"
	"github.com/ct-eskf/ct_eskf/core/lie"
	"github.com/ct-eskf/ct_eskf/core/nav"
	"github.com/ct-eskf/ct_eskf/node/internal/frames"
)

// Every version begins with these two lines, and the next gives the CRC-32 of the rest.
const (
	title       = "# The state of ct_eskf. The node rewrites it, so do not edit it.\n"
	versionLine = "version: %d\n"
	sumLine     = "checksum: \"%08x\"\n"
)

const version = 1

// State is the content of a file. Angles are in rad, but for latitude and longitude.
type State struct {
	Datum *[3]float64 `yaml:"datum,omitempty,flow"`
	// Setup holds the parameters on which the calibration depends, as far as they are not at their defaults.
	Setup map[string]string `yaml:"setup,omitempty"`
	// Mountings holds each sensor's pose in the base frame, on which it depends too.
	Mountings map[string]Mounting `yaml:"mountings,omitempty"`
	// FallbackIMU says that it depends on the IMU of imu.fallback_topic.
	FallbackIMU bool                `yaml:"fallback_imu,omitempty"`
	Calibration map[string]Constant `yaml:"calibration,omitempty"`
	Parked      *Parked             `yaml:"parked,omitempty"`
	PoseFrame   *PoseFrame          `yaml:"pose_frame,omitempty"`
	Underway    *Underway           `yaml:"underway,omitempty"`
}

// Mounting is a frames.Transform.
type Mounting struct {
	Position [3]float64 `yaml:"position,flow"`
	RPY      [3]float64 `yaml:"rpy,flow"`
}

// MountedAt converts a transform.
func MountedAt(t frames.Transform) Mounting {
	return Mounting{t.Translation.Array(), t.Rotation.RPY().Array()}
}

// Transform converts back.
func (m Mounting) Transform() frames.Transform {
	return frames.Transform{Rotation: lie.FromRPY(vec(m.RPY)), Translation: vec(m.Position)}
}

// Constant is a value that has been learned.
type Constant struct {
	Value float64 `yaml:"value"`
	Sigma float64 `yaml:"sigma"`
}

// Parked is a nav.Parking.
type Parked struct {
	Place      [3]float64 `yaml:"place,flow"`
	PlaceSigma float64    `yaml:"place_sigma"`
	RPY        [3]float64 `yaml:"rpy,flow"`
	YawSigma   float64    `yaml:"yaw_sigma"`
	Force      [3]float64 `yaml:"force,flow"`
}

// ParkedAt converts a parking, which may be nil.
func ParkedAt(p *nav.Parking) *Parked {
	if p == nil {
		return nil
	}
	place := earth.FromECEF(p.Position)
	latitude, longitude := place.Degrees()
	return &Parked{[3]float64{latitude, longitude, place.Altitude}, p.PositionSigma, p.RPY.Array(), p.YawSigma, p.Force.Array()}
}

// Parking converts back.
func (p *Parked) Parking() *nav.Parking {
	if p == nil {
		return nil
	}
	position := earth.Degrees(p.Place[0], p.Place[1], p.Place[2]).ECEF()
	return &nav.Parking{Position: position, PositionSigma: p.PlaceSigma, RPY: vec(p.RPY), YawSigma: p.YawSigma, Force: vec(p.Force)}
}

func vec(v [3]float64) lie.Vec3 { return lie.Vec3{X: v[0], Y: v[1], Z: v[2]} }

// Encode returns the file's bytes.
func (s *State) Encode() []byte {
	body, err := yaml.Marshal(s)
	if err != nil {
		panic(err) // the type cannot be marshalled, which no input can cause
	}
	return fmt.Appendf(nil, title+versionLine+sumLine+"%s", version, crc32.ChecksumIEEE(body), body)
}

// ErrDamaged is the error for a file that was ours. After any other error, it is someone else's.
var ErrDamaged = errors.New("is damaged")

// Decode reads a file's bytes. An error's text follows the file's name.
func Decode(data []byte) (*State, error) {
	// Editors and version control add a byte-order mark and change the line ends, which alters no value.
	data = bytes.ReplaceAll(bytes.TrimPrefix(data, []byte("\ufeff")), []byte("\r\n"), []byte("\n"))
	rest, ours := bytes.CutPrefix(data, []byte(title))
	if !ours {
		// A loss of power can leave a file cut short, or full of zeros.
		cutShort := bytes.HasPrefix([]byte(title), bytes.TrimRight(data, "\x00"))
		if edited := bytes.Contains(data, []byte(strings.TrimSpace(title))); cutShort || edited {
			return nil, ErrDamaged
		}
		return nil, errors.New("is not a state file of ct_eskf")
	}
	lines := bytes.SplitAfterN(rest, []byte("\n"), 3)
	var written int
	if _, err := fmt.Sscanf(string(lines[0]), versionLine, &written); err != nil || len(lines) < 3 {
		return nil, ErrDamaged
	}
	if written > version {
		return nil, fmt.Errorf("has version %d, from a later release, and this one reads up to %d", written, version)
	}
	s, body := new(State), lines[2]
	whole := string(lines[1]) == fmt.Sprintf(sumLine, crc32.ChecksumIEEE(body))
	if !whole || written < 1 || yaml.Unmarshal(body, s) != nil || !s.sensible() {
		return nil, ErrDamaged
	}
	return s, nil
}

func isPlace(p [3]float64) bool { return frames.OnEarth(p[0], p[1]) && frames.IsAltitude(p[2]) }

func (s *State) sensible() bool {
	if s.Datum != nil && !isPlace(*s.Datum) || s.PoseFrame != nil && !s.PoseFrame.sensible() {
		return false
	}
	if s.Underway != nil && !s.Underway.sensible() {
		return false
	}
	for _, m := range s.Mountings {
		if !isBounded(m.Position) || !isBounded(m.RPY) {
			return false
		}
	}
	p := s.Parked
	if p == nil {
		return true
	}
	sigmasFit := p.PlaceSigma >= 0 && p.PlaceSigma < frames.Farthest && p.YawSigma >= 0 && p.YawSigma < 2*math.Pi
	return isPlace(p.Place) && sigmasFit && vec(p.RPY).Finite() && vec(p.Force).Finite()
}
