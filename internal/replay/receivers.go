package replay

import (
	"math"
	"path"
	"slices"
	"time"

	"github.com/ct-eskf/ct_eskf/internal/bag"
	"github.com/ct-eskf/ct_eskf/msgs"
)

// topRank is above any that a name gives.
const topRank = 5

// notReceivers mark estimates, references and base stations, which all state little error.
var notReceivers = []string{"ins", "ekf", "nav", "pose", "truth", "groundtruth", "gt", "reference", "ref", "base", "station"}

// finestFirst ranks a receiver first that is clearly more accurate than every other, by what its fixes state.
func finestFirst(source Source, fitting []bag.Topic, rank func(bag.Topic) int) (func(bag.Topic) int, error) {
	const clearly = 2 // times
	receivers := slices.DeleteFunc(slices.Clone(fitting), func(t bag.Topic) bool {
		return isGPSFix(t) || rank(t) < 2 || mentions(t.Name, notReceivers)
	})
	if len(receivers) < 2 {
		return rank, nil
	}
	sigmas, err := medianSigmas(source, receivers)
	if err != nil {
		return nil, err
	}
	finest := slices.Index(sigmas, slices.Min(sigmas))
	if second := slices.Sorted(slices.Values(sigmas))[1]; !(clearly*sigmas[finest] < second) {
		return rank, nil
	}
	return func(t bag.Topic) int {
		if t == receivers[finest] {
			return topRank
		}
		return rank(t)
	}, nil
}

// medianSigmas returns each receiver's median error on a level axis, over the recording's start. That is infinite
// for one that has no fix for most of the time.
func medianSigmas(source Source, receivers []bag.Topic) ([]float64, error) {
	const enough = 50_000
	seen := 0
	stated := make([][]float64, len(receivers))
	seconds := make([]map[time.Duration]bool, len(receivers)) // in which each has sent a message
	for i := range seconds {
		seconds[i] = map[time.Duration]bool{}
	}
	var fix msgs.NavSatFix
	err := source.Read(receivers, func(m bag.Message) error {
		if msgs.Decode(m.Data, &fix) == nil {
			stated[m.Topic] = append(stated[m.Topic], statedSigma(&fix))
			seconds[m.Topic][m.Arrival/time.Second] = true
		}
		if seen++; seen == enough {
			return bag.ErrEnough
		}
		return nil
	})
	if bag.UnlessEnough(err) != nil {
		return nil, err
	}
	longest := len(slices.MaxFunc(seconds, func(a, b map[time.Duration]bool) int { return len(a) - len(b) }))
	sigmas := make([]float64, len(receivers))
	for i, all := range stated {
		if sigmas[i] = math.Inf(1); 2*len(seconds[i]) > longest {
			slices.Sort(all)
			sigmas[i] = all[len(all)/2]
		}
	}
	return sigmas, nil
}

// statedSigma goes by the status of a fix that has no covariance.
func statedSigma(fix *msgs.NavSatFix) float64 {
	const (
		groundBased     = 2      // NavSatStatus's STATUS_GBAS_FIX
		corrected, bare = 0.3, 2 // m
	)
	switch variance := fix.PositionCovariance[0]; {
	case !usable(fix):
		return math.Inf(1)
	case fix.PositionCovarianceType != 0 && variance > 0:
		return math.Sqrt(variance)
	case fix.Status == groundBased:
		return corrected
	}
	return bare
}

// besideFirst ranks a topic first that fits, and lies beside a receiver's fixes.
func besideFirst(fix bag.Topic, rank func(bag.Topic) int) func(bag.Topic) int {
	return func(t bag.Topic) int {
		if folder := path.Dir(absolute(t.Name)); rank(t) > 1 && fix.Name != "" && folder != "/" && folder == path.Dir(absolute(fix.Name)) {
			return topRank + rank(t)
		}
		return rank(t)
	}
}
