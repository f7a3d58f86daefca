package nav

import (
	"cmp"
	"fmt"
	"slices"
)

// fillDefaults replaces the zero values that cannot be meant. The others keep their meaning from earlier releases.
func (c *Config) fillDefaults() {
	defaults := DefaultConfig()
	if len(c.Sources) == 0 {
		c.Sources = defaults.Sources
		c.Calibration = cmp.Or(c.Calibration, defaults.Calibration)
		c.IMU.GyroBiasSigma = cmp.Or(c.IMU.GyroBiasSigma, defaults.IMU.GyroBiasSigma)
		c.IMU.AccelBiasSigma = cmp.Or(c.IMU.AccelBiasSigma, defaults.IMU.AccelBiasSigma)
	}
	c.IMU = cmp.Or(c.IMU, defaults.IMU)
	if scale, usual := &c.Calibration.WheelScale, defaults.Calibration.WheelScale; scale.Value == 0 {
		*scale = Constant{usual.Value, cmp.Or(scale.Sigma, usual.Sigma)}
	}
}

// detach copies what the caller could go on to change.
func (c *Config) detach() {
	c.Sources = slices.Clone(c.Sources)
	if c.Initial != nil {
		c.Initial = new(*c.Initial)
	}
}

// dropInvalid gives each field that would spoil the filter its default, and returns an error for the first.
func (c *Config) dropInvalid() (err error) {
	invalid := func(field string, valid bool) bool {
		if !valid && err == nil {
			err = fmt.Errorf("nav: Config.%s holds a number that is NaN, infinite or over %g, so its default is used; correct it or leave it out", field, largest)
		}
		return !valid
	}
	if m := c.IMU; invalid("IMU", bounded(m.GyroNoise, m.AccelNoise, m.GyroBiasSigma, m.AccelBiasSigma, m.GyroBiasWalk, m.AccelBiasWalk)) {
		c.IMU = IMUModel{}
	}
	if invalid("Origin", boundedVectors(c.Origin)) {
		c.Origin = Config{}.Origin
	}
	if invalid("Calibration", c.Calibration.bounded()) {
		c.Calibration = DefaultCalibration()
	}
	if a := c.Initial; a != nil && invalid("Initial", boundedVectors(a.RPY, a.Sigma)) {
		c.Initial = nil
	}
	if p := c.Parking; p != nil && invalid("Parking", boundedVectors(p.Position, p.RPY, p.Force) && bounded(p.PositionSigma, p.YawSigma)) {
		c.Parking = nil
	}
	if p := c.PoseFrame; p != nil && invalid("PoseFrame", boundedVectors(p.Point, p.Position, p.PositionSigma, p.AngleSigma) && boundedMatrix(&p.Rotation)) {
		c.PoseFrame = nil
	}
	if invalid("PoseDrift", bounded(c.PoseDrift)) {
		c.PoseDrift = 0
	}
	if c.Motion < Auto || c.Motion > Free {
		err = cmp.Or(err, fmt.Errorf("nav: Config.Motion is %d, so Auto is used; give Auto, Wheeled or Free", c.Motion))
		c.Motion = Auto
	}
	return err
}

func (c *Calibration) bounded() bool {
	for _, f := range c.fields() {
		if !bounded(f.Value, f.Sigma) {
			return false
		}
	}
	m := c.start()
	return boundedVectors(m.Iron, m.IronSigma) && bounded(c.North.Value, c.Up.Value)
}

// checkSource returns why the source at an index cannot be used, or nil.
func (c *Config) checkSource(index int) error {
	kind := c.Sources[index].Kind
	if !kind.known() {
		return fmt.Errorf("nav: Config.Sources[%d] has the Kind %d, so it is not used; give one of the package's constants, such as Fix", index, kind)
	}
	// A second one would share the first one's offset or frame.
	if single := kind == Magnetometer || kind == Barometer || kind == Pose; single && c.firstSource(kind) != index {
		return fmt.Errorf("nav: Config.Sources[%d] is a second %v, so it is not used; list only one", index, kind)
	}
	return nil
}

// firstSource returns the index of the first source of a kind, or -1.
func (c *Config) firstSource(kind Kind) int {
	return slices.IndexFunc(c.Sources, func(s Source) bool { return s.Kind == kind })
}
