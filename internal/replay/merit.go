package replay

import (
	"maps"
	"math"
	"slices"
	"time"

	"github.com/ct-eskf/ct_eskf/node"
)

// Merit is how well a run went, as far as the sensors alone can tell.
type Merit struct {
	Warnings int `json:"warnings"` // that still hold at the end
	// Unused is the largest share of one sensor's messages that was not used.
	Unused float64 `json:"unused"`
	// FixMiss is the mean horizontal distance in metres from a fix to its prediction, without the worst twentieth.
	FixMiss float64 `json:"fix_miss"`
	// Heading is the share of the estimates that have a heading.
	Heading float64 `json:"heading"`
}

// missHistogram keeps the misses in bounded memory, in steps of 1 % from a tenth of a millimetre.
type missHistogram [2500]int

const (
	leastMiss = 1e-4
	missStep  = 0.01
)

func (h *missHistogram) add(metres float64) {
	h[int(min(math.Log(max(metres, leastMiss)/leastMiss)/missStep, float64(len(h)-1)))]++
}

func (h *missHistogram) trimmedMean() float64 {
	const kept = 0.95
	var total, counted, sum float64
	for _, count := range h {
		total += float64(count)
	}
	for step, count := range h {
		taken := min(float64(count), kept*total-counted)
		counted += taken
		sum += taken * leastMiss * math.Exp(float64(step)*missStep)
	}
	return sum / max(counted, 1)
}

// stretch gathers how well the fixes are predicted, from some moment of a run to its end.
type stretch struct {
	from   time.Duration      // by the time of arrival
	inputs []node.InputStatus // as they were then
	misses missHistogram
}

// merit takes the status at the end. Only FixMiss and Unused are set.
func (s *stretch) merit(end *node.Status) Merit {
	m := Merit{FixMiss: s.misses.trimmedMean()}
	for _, in := range end.Inputs {
		same := func(other node.InputStatus) bool { return other.Name == in.Name && other.Topic == in.Topic }
		if at := slices.IndexFunc(s.inputs, same); at >= 0 {
			in = countedSince(in, &s.inputs[at])
		}
		m.Unused = max(m.Unused, UnusedShare(in))
	}
	return m
}

func countedSince(in node.InputStatus, before *node.InputStatus) node.InputStatus {
	in.Received -= before.Received
	in.Used -= before.Used
	in.Rejected = maps.Clone(in.Rejected)
	for reason, count := range before.Rejected {
		in.Rejected[reason] -= count
	}
	return in
}

// gain says how much better another run is. Its terms are about as large as each other for what a user would notice.
func (m Merit) gain(after Merit) float64 {
	const perWarning = 0.2
	return m.predictionGain(after) + perWarning*float64(m.Warnings-after.Warnings)
}

// predictionGain leaves the warnings out, since a cure silences its own whether it is right or not.
func (m Merit) predictionGain(after Merit) float64 {
	gain := m.Unused - after.Unused
	if m.FixMiss > 0 && after.FixMiss > 0 {
		gain += math.Log(m.FixMiss / after.FixMiss)
	}
	return gain
}
