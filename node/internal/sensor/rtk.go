package sensor

import (
	"fmt"
	"time"

	"github.com/ct-eskf/ct_eskf/node/internal/finding"
)

var rtkLost = &finding.Problem{
	Code:  "rtk-lost",
	Level: finding.Info,
	Cause: "has lost RTK: its fixes %s",
	Cure:  "check the link that brings the corrections, and the antenna's view of the sky",
}

// rtkWatch notices a receiver that had RTK, and has dropped to ordinary fixes.
type rtkWatch struct {
	fixes   int           // that had it
	last    time.Duration // the time of the latest of those
	without int           // fixes since then that clearly had not
	lost    bool
	dropped time.Duration // when the first fix without it came, as elapsed time
}

// watchRTK takes a fix's status, and its stated sigma on a level axis, which is zero if it states none.
func (f *fix) watchRTK(status int8, sigma float64) {
	const (
		groundBased = 2   // NavSatStatus's STATUS_GBAS_FIX, which is all that tells RTK without a covariance
		rtkSigma    = 0.1 // m, at most
		plainSigma  = 0.3 // m, at least
		fewestFixes = 5
		shortest    = 5 * time.Second // under a tree or a bridge it may drop for a moment
	)
	w := &f.rtk
	if f.latestRTK {
		w.dropped = f.clock.Elapsed()
	}
	f.latestRTK = false
	switch stated := sigma > 0; {
	case stated && sigma < rtkSigma || !stated && status == groundBased:
		*w = rtkWatch{fixes: w.fixes + 1, last: f.time}
		f.latestRTK = true
	case !stated || sigma > plainSigma:
		w.without++
	}
	if w.lost || w.fixes < fewestFixes || w.without < fewestFixes || f.time-w.last < shortest {
		return
	}
	w.lost = true
	how := fmt.Sprintf("have the status %d", status)
	if sigma > 0 {
		how = fmt.Sprintf("state a standard deviation of %.2g m", sigma)
	}
	f.Withdraw(rtkLost) // so that each loss is logged
	f.Report(rtkLost.While(func() bool { return w.lost }).Lasted(f.clock.Elapsed()-w.dropped), how)
}
