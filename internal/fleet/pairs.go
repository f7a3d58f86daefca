package fleet

import (
	"slices"

	"github.com/ct-eskf/ct_eskf/internal/sim"
)

// drawPair gives a robot two faults that overlap, on different topics.
func drawPair(seed uint64) *Robot {
	r, d := newRobot(seed, pairDice)
	r.drawVehicle(d, vehicles)
	r.drawSensors(d, imuRates...)
	r.fail(d)
	possible := slices.DeleteFunc(slices.Clone(faults), func(f fault) bool {
		sameTopic := slices.ContainsFunc(f.topics, func(topic string) bool { return slices.Contains(r.faultTopics, topic) })
		return sameTopic || f.steers || !f.applies(r)
	})
	if len(possible) > 0 {
		r.addFault(d, possible[d.IntN(len(possible))])
	}
	return r
}

// addFault begins one while the first lasts.
func (r *Robot) addFault(d dice, f fault) {
	from := d.between(r.FaultFrom, r.FaultTo)
	to := from + d.between(f.shortest, f.longest)
	r.Faults = append([]sim.Fault{f.lay(r, d).Between(from, to)}, r.Faults...)
	r.Fault += " and " + f.name
	r.faultTopics = slices.Concat(r.faultTopics, f.topics)
	r.FaultTo = max(r.FaultTo, to)
}
