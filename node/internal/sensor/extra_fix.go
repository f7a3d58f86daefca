package sensor

import (
	"fmt"

	"github.com/ct-eskf/ct_eskf/core/nav"
	"github.com/ct-eskf/ct_eskf/msgs"
	"github.com/ct-eskf/ct_eskf/node/internal/frames"
	"github.com/ct-eskf/ct_eskf/node/internal/input"
	"github.com/ct-eskf/ct_eskf/node/internal/param"
)

const (
	extraFixGroup = "extra_fix"
	maxExtraFixes = 2 // topics; the filter has states for three receivers
)

// extraFixParams is the positions of further GNSS antennas.
type extraFixParams struct {
	commonParams
	topics    []string
	positions []float64 // three for each topic in turn; it may end early
}

func (p *extraFixParams) rows() []param.Row {
	return []param.Row{
		param.Fixed("extra_fix.topics", param.Topics(&p.topics, maxExtraFixes), "[]",
			"The fixes of up to two further receivers or antennas. `gnss_fix.accept_unset_status` and `gnss_fix.geoid_separation` hold for them too."),
		param.Fixed("extra_fix.positions", param.Numbers(&p.positions, -farthestMounting, farthestMounting), "[]",
			"As `gnss_fix.position`: three numbers for each topic, in order."),
		p.sigmaRow(extraFixGroup, "2", fixSigmaText),
		p.stampsRow(extraFixGroup),
		p.timeOffsetRow(extraFixGroup),
	}
}

func (p *extraFixParams) exclusiveTopics() []string { return p.topics }

func (p *extraFixParams) check() error {
	if count := len(p.positions); count%3 != 0 || count > 3*len(p.topics) {
		return fmt.Errorf("extra_fix.positions has %d numbers; give 3 for each of extra_fix.topics", count)
	}
	return nil
}

func (p *extraFixParams) open(set *Set) {
	first := set.fixes[0]
	for i, topic := range p.topics {
		f := &fix{params: first.params, receiver: new(receiver), datum: first.datum}
		f.Sensor = set.addOn(topic, first.params.Filter, &p.commonParams, Traits{
			Group:           extraFixGroup,
			Timeout:         gnssTimeout,
			SilenceExpected: set.posesReplaceGNSS,
			Anchors:         true,
			need:            input.OptIn,
			measures:        nav.Fix,
			onReset:         f.reportReset,
			onOutcome:       f.noteGrade,
			Advice:          receiverAdvice,
		}, f.handle, new(msgs.NavSatFix), new(msgs.GPSFix))
		f.Mounting.Given = frames.Given{Position: threeAt(p.positions, i)}
		set.fixes = append(set.fixes, f)
		first.ResetsFilter = false // another receiver can now outvote it permanently
	}
}
