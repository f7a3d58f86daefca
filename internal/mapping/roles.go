package mapping

import "math"

// Role is what some fields hold. docs/fields.md describes each.
type Role string

// The roles.
const (
	Stamp      Role = "stamp"
	Message    Role = "message"
	Valid      Role = "valid"
	Once       Role = "once"
	Gyro       Role = "gyro"
	Accel      Role = "accel"
	Latitude   Role = "latitude"
	Longitude  Role = "longitude"
	Hemisphere Role = "hemisphere"
	Altitude   Role = "altitude"
	Sigma      Role = "sigma"
	Variance   Role = "variance"
	Status     Role = "status"
	ENU        Role = "enu"
	Speed      Role = "speed"
	Course     Role = "course"
	SpeedSigma Role = "speed_sigma"
	YawRate    Role = "yaw_rate"
	Field      Role = "field"
	Pressure   Role = "pressure"
)

// Units that are a way of writing, and not only a size.
const (
	DateUnit    = "date"   // text, as in 2024-03-24 18:09:07.25
	GPSDateUnit = "gpst"   // the same in GPS time
	WeekUnit    = "week"   // a GPS week, and its seconds
	ExcelUnit   = "excel"  // days since 1900
	ClockUnit   = "hhmmss" // 180907.25
	NMEAUnit    = "ddmm"   // degrees and minutes, as in 4220.234
)

// Gravity is the standard one, in m/s².
const Gravity = 9.80665

const degree = math.Pi / 180

type units map[string]float64

var (
	lengths = units{"m": 1, "cm": 0.01, "mm": 0.001, "ft": 0.3048}
	speeds  = units{"m/s": 1, "cm/s": 0.01, "mm/s": 0.001, "km/h": 1 / 3.6, "kn": 1852.0 / 3600, "mph": 0.44704}
	places  = units{"deg": 1, "rad": 1 / degree, NMEAUnit: 1}
)

var roles = map[Role]struct {
	fewest, most int // fields
	usual        string
	units        units
}{
	Stamp:      {1, 2, "s", units{"s": 1, "ms": 1e-3, "us": 1e-6, "ns": 1e-9, DateUnit: 1, GPSDateUnit: 1, WeekUnit: 1, ExcelUnit: 1, ClockUnit: 1}},
	Message:    {1, 1, "", nil},
	Valid:      {1, 3, "", nil},
	Once:       {0, 0, "", nil},
	Gyro:       {3, 3, "rad/s", units{"rad/s": 1, "deg/s": degree, "rad": 1, "deg": degree}},
	Accel:      {3, 3, "m/s^2", units{"m/s^2": 1, "ft/s^2": 0.3048, "g": Gravity, "mg": Gravity / 1000, "m/s": 1}},
	Latitude:   {1, 1, "deg", places},
	Longitude:  {1, 1, "deg", places},
	Hemisphere: {2, 2, "", nil},
	Altitude:   {1, 2, "m", lengths},
	Sigma:      {1, 3, "m", lengths},
	Variance:   {3, 3, "m^2", units{"m^2": 1}},
	Status:     {1, 2, "nmea", units{"nmea": 1, "mavlink": 1, "ros": 1, "ublox": 1}},
	ENU:        {2, 3, "m/s", speeds},
	Speed:      {1, 4, "m/s", speeds},
	Course:     {1, 1, "deg", units{"deg": degree, "rad": 1}},
	SpeedSigma: {1, 1, "m/s", speeds},
	YawRate:    {1, 1, "rad/s", units{"rad/s": 1, "deg/s": degree}},
	Field:      {3, 3, "T", units{"T": 1, "uT": 1e-6, "nT": 1e-9, "gauss": 1e-4, "mgauss": 1e-7}},
	Pressure:   {1, 1, "Pa", units{"Pa": 1, "hPa": 100, "kPa": 1000}},
}

// Degrees converts a latitude or a longitude in an item's unit.
func (i Item) Degrees(value float64) float64 {
	name, factor, _ := i.unit()
	return degreesOf(value*factor, name)
}

func degreesOf(value float64, unit string) float64 {
	if unit != NMEAUnit {
		return value
	}
	return math.Trunc(value/100) + math.Mod(value, 100)/60
}
