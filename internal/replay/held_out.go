package replay

import (
	"context"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/ct-eskf/ct_eskf/node"
)

// HeldOut is how a cure did on the end of the drive, with the value that it had before the node had seen that part.
type HeldOut struct {
	Seconds float64 `json:"seconds"`
	Before  Merit   `json:"before"`
	After   Merit   `json:"after"`
	// BorneOut is false for a cure that is only a suspicion.
	BorneOut bool `json:"borne_out"`
}

// toSettle is what to record if a cure has not been borne out.
const toSettle = "record a few minutes more under open sky, with turns both ways and some stops"

// judge asks of a fitted number that it predicts better. A sign or a unit need only predict no worse,
// since some never reach the fixes, as that of the wheels' yaw rate.
func (h *HeldOut) judge(exact bool) bool {
	const (
		leastNoise = 0.02 // of the gain, between runs that are as good
		shortest   = 30   // s; over less, the noise is that much larger
	)
	gain, noise := h.Before.predictionGain(h.After), leastNoise*max(shortest/h.Seconds, 1)
	return gain > noise || exact && h.Seconds > shortest && gain > -2*noise
}

// relieves reports whether the filter had proved an error by itself, and a cure takes most of that away.
// The filter learns only by predicting each next measurement, and has then left the cure little to improve.
func relieves(before, after *trial) bool {
	const (
		proof = 5    // sigmas
		least = 0.12 // in the constant's unit; no sound vehicle's scale, bias or lever arm is so far out
	)
	for _, q := range before.status.Learned {
		at := slices.IndexFunc(after.status.Learned, func(other node.Quantity) bool { return other.Name == q.Name })
		for axis, sigma := range q.Sigma {
			was, left := before.offset(&q, axis), 0.0
			if at >= 0 {
				left = after.offset(&after.status.Learned[at], axis)
			}
			if was > max(proof*sigma, least) && left < was/3 && slices.Contains(correctable, q.Name) {
				return true
			}
		}
	}
	return false
}

// correctable are the quantities that substitute for a mistake which a parameter can fix.
var correctable = []string{"gyro scale error", "accelerometer bias", "wheel scale", "antenna x", "antenna y", "mount pitch", "mount yaw"}

// offset returns how far a quantity has been learned from where it began.
func (t *trial) offset(q *node.Quantity, axis int) float64 {
	var start float64
	if q.Parameter != "" {
		start, _ = constant(&t.job.Params, q.Parameter)
	}
	return math.Abs(q.Value[axis] - start)
}

// firstOffer is a finding's cure as it was when it first came near its last value, and the rest of the run.
type firstOffer struct {
	code, topic string
	settings    []string
	since       stretch
}

func (t *trial) offerFor(code, topic string) *firstOffer {
	at := slices.IndexFunc(t.offers, func(o *firstOffer) bool { return o.code == code && o.topic == topic })
	if at < 0 {
		return nil
	}
	return t.offers[at]
}

func (t *trial) noteOffer(f node.Finding, since stretch) {
	offer := firstOffer{f.Code, f.Topic, settingsOf(f), since}
	switch earlier := t.offerFor(f.Code, f.Topic); {
	case earlier == nil:
		t.offers = append(t.offers, new(offer))
	case !refines(offer.settings, earlier.settings):
		*earlier = offer
	}
}

var numberPattern = regexp.MustCompile(`-?[0-9.]+(e[-+]?[0-9]+)?`)

// refines reports whether some settings are earlier ones with slightly other numbers, and so the same cure.
func refines(settings, earlier []string) bool {
	const slightly = 0.25 // of the numbers' size
	words, numbers := splitNumbers(settings)
	earlierWords, earlierNumbers := splitNumbers(earlier)
	if words != earlierWords {
		return false
	}
	var change, size float64
	for i, n := range numbers {
		change, size = math.Hypot(change, n-earlierNumbers[i]), math.Hypot(size, n)
	}
	return change <= slightly*size
}

func splitNumbers(settings []string) (words string, numbers []float64) {
	words = numberPattern.ReplaceAllStringFunc(strings.Join(settings, " "), func(text string) string {
		n, err := strconv.ParseFloat(text, 64)
		if err != nil {
			return text
		}
		numbers = append(numbers, n)
		return "#"
	})
	return words, numbers
}

// holdOut scores a cure's first offer on the rest of the drive. After is the run with the cure's last value.
func (t *trial) holdOut(ctx context.Context, offer *firstOffer, last []string, after *trial) (_ *HeldOut, err error) {
	early, exact := after, slices.Equal(offer.settings, last)
	if job, valid := t.job.with(offer.settings); valid && !exact {
		if early, err = job.try(ctx, offer.since.from); err != nil {
			return nil, err
		}
	}
	h := &HeldOut{Seconds: (t.end - offer.since.from).Seconds(), Before: offer.since.merit(&t.status), After: early.last.merit(&early.status)}
	h.BorneOut = h.judge(exact) || relieves(t, after)
	return h, nil
}
