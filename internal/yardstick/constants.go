package yardstick

import (
	"context"
	"fmt"
	"math"

	"github.com/ct-eskf/ct_eskf/internal/replay"
	"github.com/ct-eskf/ct_eskf/node"
)

// reuses is how often a drive is replayed from its own calibration.
const reuses = 3

func (s *scorer) checkHalves(ctx context.Context) error {
	var learned [2][]node.Quantity
	for i, half := range s.recording.halves() {
		status, err := half.Job().Run(ctx)
		if err != nil {
			return err
		}
		learned[i] = status.Learned
	}
	s.compareConstants(Halves, learned[0], learned[1], math.Hypot)
	return nil
}

// checkReuse hands the calibration on in both ways: by the state file, and by a parameter file.
func (s *scorer) checkReuse(ctx context.Context) error {
	firstSigma := func(first, _ float64) float64 { return first }
	byState, byParams := s.recording.Job(), s.recording.Job()
	byState.State = s.state
	byState.OnEnd = func(state []byte) { byState.State = state }
	calibrated := s.full.Status
	for range reuses {
		status, err := byState.Run(ctx)
		if err != nil {
			return err
		}
		s.compareConstants(Reuse, s.full.Status.Learned, status.Learned, firstSigma)
		if byParams.Params, err = replay.Calibrated(byParams.Params, calibrated); err != nil {
			s.note(Reuse, math.Inf(1), err.Error())
			continue
		}
		if calibrated, err = byParams.Run(ctx); err != nil {
			return err
		}
		s.compareConstants(Reuse, s.full.Status.Learned, calibrated.Learned, firstSigma)
	}
	return nil
}

// compareConstants notes the distance between each constant's values in two runs, over a sigma made from theirs.
func (s *scorer) compareConstants(c Check, first, second []node.Quantity, sigma func(first, second float64) float64) {
	for _, a := range first {
		for _, b := range second {
			if a.Parameter != "" && a.Name == b.Name {
				s.note(c, math.Abs(a.Value[0]-b.Value[0])/sigma(a.Sigma[0], b.Sigma[0]), fmt.Sprintf("%s of %s and %s", a.Name, a, b))
			}
		}
	}
}
