package score

import "time"

// Outage is a track's horizontal errors while GNSS was withheld from it.
type Outage struct {
	Start time.Duration
	Deviations
}

// Drift returns the largest error.
func (o Outage) Drift() float64 { return o.Errors().Max() }

// Outages is a list of outages.
type Outages []Outage

// Drifts returns each outage's largest error.
func (all Outages) Drifts() (drifts Series) {
	for _, o := range all {
		drifts = append(drifts, o.Drift())
	}
	return drifts
}

// Honesty returns the share of errors within three sigmas, and the RMS sigma over the RMS error.
func (all Outages) Honesty() (within, ratio float64) {
	var joined Deviations
	for _, o := range all {
		joined = append(joined, o.Deviations...)
	}
	return joined.Within3Sigma(0), joined.Sigmas().RMS() / joined.Errors().RMS()
}
