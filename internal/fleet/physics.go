package fleet

import (
	"path/filepath"
	"sync"

	"github.com/ct-eskf/ct_eskf/internal/sim"
)

// motions has a reader for each of sim.MotionFiles. Robots share what it reads.
type motions []func() (*sim.Motion, error)

func readOnce(folder string) (all motions) {
	for _, name := range sim.MotionFiles() {
		all = append(all, sync.OnceValues(func() (*sim.Motion, error) { return sim.ReadMotion(filepath.Join(folder, name)) }))
	}
	return all
}

// draw takes the motions in turn, so that any twelve seeds in a row have them all.
func (all motions) draw(seed uint64) (*Robot, error) {
	at := int(seed % uint64(len(all)))
	m, err := all[at]()
	if err != nil {
		return nil, err
	}
	r, d := newRobot(seed, physicsDice)
	v := m.Vehicle
	r.Motion, r.Antenna = m, v.Antenna
	r.vehicle, r.speed, r.onGround, r.duration = v.Name, v.Speed, true, m.Duration()
	r.describe("the motion of %s", sim.MotionFiles()[at])
	r.drawSensors(d, 50, 100, 100)
	r.IMU.Lever, r.IMU.Vibration = v.IMU, 0
	if hasAnyWheels(r) {
		r.Wheels.Rate, r.Wheels.ThreeAxis = 20, v.Sideways
	}
	r.mayFail(d)
	return r, nil
}
