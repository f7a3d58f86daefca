package yardstick

import (
	"math"
	"time"

	"github.com/ct-eskf/ct_eskf/core/earth"
	"github.com/ct-eskf/ct_eskf/core/lie"
	"github.com/ct-eskf/ct_eskf/internal/score"
)

// The margins are in degrees, for the errors of the second opinion.
const (
	headingMargin = 10
	tiltMargin    = 3
)

func (s *scorer) checkAttitude(autopilot score.Track) {
	track := s.full.Track
	var heading score.Deviations
	if autopilot == nil {
		heading = s.fromCourse()
	} else {
		accuracy := track.Compare(autopilot, track.ReferenceClockOffset(autopilot))
		heading = accuracy.Heading
		s.note(Tilt, 100*(1-accuracy.Tilt.Within3Sigma(tiltMargin)), "")
	}
	s.note(Heading, 100*(1-heading.Within3Sigma(headingMargin)), "")

	var moving, unknown float64
	for i := range s.full.Fixes {
		if _, moves := s.chordFrom(i); moves {
			moving++
			if !track.HeadingKnown(s.full.Fixes[i].Time) {
				unknown++
			}
		}
	}
	s.note(NoHeading, 100*unknown/moving, "")
}

// chordFrom returns the first fix that is far enough from another to show the course, if the vehicle gets there soon.
func (s *scorer) chordFrom(i int) (end score.Point, moves bool) {
	const (
		shortest, longest = 1.0, 10.0 // m
		sigmas            = 10
		quickest          = 2 * time.Second // so that one fix that jumps does not turn the course
		slowest           = 0.25            // m/s
	)
	from := s.full.Fixes[i]
	length := min(max(sigmas*from.Sigma.Horizontal, shortest), longest)
	for _, to := range s.full.Fixes[i+1:] {
		if (to.Time - from.Time).Seconds() > length/slowest {
			break
		}
		if to.Distance(from) > length && to.Time-from.Time >= quickest {
			return to, s.travelled(from, to)
		}
	}
	return end, false
}

// travelled tells motion from a jump of the fixes, by the length of the track between them. Its direction plays no part.
func (s *scorer) travelled(from, to score.Point) bool {
	const tolerance = 0.25 // of the distance
	start, hasStart := s.full.Track.At(from.Time + s.offset)
	end, hasEnd := s.full.Track.At(to.Time + s.offset)
	return hasStart && hasEnd && math.Abs(end.Distance(start)/to.Distance(from)-1) < tolerance
}

// fromCourse compares the course along each chord with the mean heading there.
func (s *scorer) fromCourse() (all score.Deviations) {
	const straight = 0.95 // the mean of the heading's unit vector is at least so long
	for i, from := range s.full.Fixes {
		to, moves := s.chordFrom(i)
		if !moves {
			continue
		}
		ahead, sigma := meanHeading(s.full.Track.Between(from.Time+s.offset, to.Time+s.offset))
		if ahead.Norm() < straight {
			continue
		}
		step := earth.FromECEF(from.Position).Frame().FromECEF(to.Position)
		apart := math.Remainder(math.Atan2(step.Y, step.X)-math.Atan2(ahead.Y, ahead.X), 2*math.Pi)
		all = append(all, score.Deviation{Time: from.Time, Error: math.Abs(apart) * 180 / math.Pi, Sigma: sigma})
	}
	return all
}

// meanHeading returns the mean of the level unit vectors, and the largest sigma.
func meanHeading(track score.Track) (ahead lie.Vec3, sigma float64) {
	for _, p := range track {
		north, east := math.Sincos(p.Attitude.Mat().RPY().Z)
		ahead = ahead.Add(lie.Vec3{X: east, Y: north}.Scale(1 / float64(len(track))))
		sigma = max(sigma, p.Sigma.Heading)
	}
	return ahead, sigma
}
