package crosscheck

// relation is something that holds between sound sensors.
type relation struct {
	uses sensors
	fits func(*window) float64 // zero if a sensor is missing
	// blursSpeed says that it depends on the noisy rate of change of a speed, and so would mislead about its scale.
	blursSpeed bool
	// blursTurn says that a wind or a current makes it mislead about the gyro's scale.
	blursTurn bool
	// ifPointing says that it holds only for a vehicle that goes where it points.
	ifPointing bool
}

// sensors is a set.
type sensors uint16

func (s Sensor) set() sensors {
	if s == IMU {
		return Gyro.set() | Accelerometer.set()
	}
	return 1 << s
}

// courseRelation is the index of the one that shows whether the vehicle goes where it points.
const courseRelation = 0

const mostRelations = 7 + 5*MostOdometry

func relationsFor(odometries int) []relation {
	imu, wheels, heading := IMU.set(), Odometry.set(), Heading.set()
	fixes, velocity := Fixes.set(), GroundVelocity.set()
	ground := fixes | velocity
	all := []relation{
		courseRelation: {uses: imu | ground | wheels, fits: (*window).courseFits, blursSpeed: true, blursTurn: true},
		{uses: imu | ground, fits: (*window).groundForceFits, blursSpeed: true},
		{uses: imu | ground, fits: (*window).forwardForceFits, blursSpeed: true, blursTurn: true, ifPointing: true},
		{uses: imu | heading, fits: (*window).headingTurnFits},
		{uses: imu | ground | heading, fits: (*window).headingForceFits, blursSpeed: true},
		{uses: ground | heading | wheels, fits: (*window).headingCourseFits, blursSpeed: true, ifPointing: true},
		{uses: ground, fits: func(w *window) float64 {
			return w.pathsFit(w.fixes, w.velocity, w.velocityTolerance()) + w.climbsFit(w.fixes, w.velocity)
		}},
	}
	for k := range odometries {
		own := (Odometry + Sensor(k)).set()
		all = append(all,
			relation{uses: own | imu, fits: func(w *window) float64 { return w.odometryForceFits(k) }, blursSpeed: true},
			relation{uses: own | imu, fits: func(w *window) float64 { return w.odometryTurnFits(k) }},
			relation{uses: own | wheels, fits: func(w *window) float64 { return w.odometriesFit(k) }},
			relation{uses: own | imu | fixes, fits: func(w *window) float64 { return w.reckoningFits(k, w.fixes, pathTolerance) }},
			relation{uses: own | imu | velocity, fits: func(w *window) float64 { return w.reckoningFits(k, w.velocity, w.velocityTolerance()) }},
		)
	}
	return all
}

// judges reports whether the relation can tell of a mistake.
func (r *relation) judges(m *Mistake, w *window) bool {
	switch {
	case m.Kind == WrongPlace:
		return r.uses&IMU.set() != 0 && r.uses&(Fixes.set()|GroundVelocity.set()) != 0
	case r.uses&m.Sensor.set() == 0:
		return false
	case !m.isFactor(), m.Sensor == Gyro:
		return true
	case m.Sensor == GroundVelocity:
		return !r.blursSpeed || w.fixes == nil
	}
	return !r.blursSpeed || w.ground() == nil
}

// mostBend returns the logarithm of the factor by which a current or a wind can stretch a turn of the course.
func (w *window) mostBend() float64 {
	const (
		current = 0.5 // m/s
		wind    = 0.55
	)
	return min(max(2*current/w.meanSpeed(), wind), vagueValue)
}

// meanSpeed is that over the ground.
func (w *window) meanSpeed() (speed float64) {
	for _, v := range w.ground() {
		speed += length(level(v)) / float64(len(w.gyro))
	}
	return speed
}
