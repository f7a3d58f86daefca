package ready

import "time"

// debounce keeps the verdict from flickering. A no counts at once, and a yes must last:
// the longer after a no that ended a yes, and the longer while a sigma is near its limit.
type debounce struct {
	lost          bool // a yes has been
	within, clear stretch
}

// stretch is a time for which something has held.
type stretch struct {
	holds bool
	since time.Duration
}

func (s *stretch) lasted(now, wait time.Duration) bool {
	if !s.holds || now < s.since {
		*s = stretch{true, now}
	}
	return now-s.since >= wait
}

// interrupt takes a no, which may end a yes.
func (d *debounce) interrupt(wasReady bool) { *d = debounce{lost: d.lost || wasReady} }

// passes takes the larger of the sigmas' shares of their limits, which is one at most.
func (d *debounce) passes(now time.Duration, share float64) bool {
	const (
		clearShare = 0.8                    // leaves room for a sigma's growth between fixes
		firstWait  = 200 * time.Millisecond // by when the first velocity has come
		clearWait  = 2 * time.Second
		nearWait   = 5 * time.Second // several fixes at the slowest rate
		nearAgain  = 30 * time.Second
	)
	waitIfClear, waitIfNear := firstWait, nearWait
	if d.lost {
		waitIfClear, waitIfNear = clearWait, nearAgain
	}
	if share > clearShare {
		d.clear = stretch{}
	} else if d.clear.lasted(now, waitIfClear) {
		return true
	}
	return d.within.lasted(now, waitIfNear)
}
