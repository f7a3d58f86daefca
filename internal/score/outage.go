package score

import "time"

// Outage is how a track fared against the fixes that were withheld from it.
type Outage struct {
	Start time.Duration
	// Errors holds the horizontal distance from each fix, and Sigmas the horizontal sigma then claimed.
	Errors, Sigmas Series
}

// Outages is a list of outages.
type Outages []Outage

// Add scores one outage, unless there is no fix in it. A fix is fused a little after it arrives,
// so it takes in those of the withheld fixes that lie within half a length of it.
func (all *Outages) Add(track, withheld Track, start, length, clockOffset time.Duration) {
	o := Outage{Start: start}
	for _, fix := range withheld {
		if (fix.Elapsed - start - length/2).Abs() > length {
			continue
		}
		if p, ok := track.At(fix.Time + clockOffset); ok {
			o.Errors, o.Sigmas = append(o.Errors, p.Distance(fix)), append(o.Sigmas, p.Sigma)
		}
	}
	if len(o.Errors) > 0 {
		*all = append(*all, o)
	}
}

// Drifts returns each outage's largest error.
func (all Outages) Drifts() (drifts Series) {
	for _, o := range all {
		drifts = append(drifts, o.Errors.Max())
	}
	return drifts
}

// Honesty returns the share of errors within three sigmas, and the RMS sigma over the RMS error.
func (all Outages) Honesty() (within, ratio float64) {
	var errs, sigmas Series
	for _, o := range all {
		errs, sigmas = append(errs, o.Errors...), append(sigmas, o.Sigmas...)
	}
	for i := range errs {
		if errs[i] <= 3*sigmas[i] {
			within++
		}
	}
	return within / float64(len(errs)), sigmas.RMS() / errs.RMS()
}
