package infer

import (
	"cmp"
	"regexp"
	"slices"
	"strings"
	"sync"

	"github.com/ct-eskf/ct_eskf/internal/schema"
)

// word is a field's name, made ready to be matched.
type word struct {
	key  string // in lower case, without punctuation or unit
	unit string // as package mapping spells it, if the title or the name has one
}

// unitSpellings is tried in order, on a title's unit and on the end of a name.
var unitSpellings = func() (all []spelling) {
	for _, pair := range [][2]string{
		{"m/s^2", `m[_/ ·]?(?:p|per_)?s(?:ec)?[_^*]*-?[2²]|m[_/]?s[_/]?s`}, {"deg/s", `(?:deg(?:rees?)?|°)[_/ ]?(?:p|per_)?s(?:ec)?|dps`},
		{"rad/s", `rad[_/ ]?(?:p|per_)?s(?:ec)?(?:\^-1)?`}, {"km/h", `km[_/]?p?h|kph`}, {"mph", `mph`}, {"kn", `kn|kts?|knots?`},
		{"mm/s", `mm[_/]?p?s`}, {"cm/s", `cm[_/]?p?s`}, {"m/s", `m[_/]s|mps`}, {"deg", `deg(?:rees?)?|°`}, {"rad", `rad`},
		{"mg", `mg`}, {"g", `g`}, {"mm", `mm`}, {"cm", `cm`}, {"ft", `ft|feet`}, {"m", `m|met(?:er|re)s?`},
	} {
		all = append(all, spelling{pair[0], regexp.MustCompile(`_(?:` + pair[1] + `)$`)})
	}
	return all
}()

type spelling struct {
	unit    string
	pattern *regexp.Regexp
}

func cutUnit(name string) (rest, unit string) {
	for _, s := range unitSpellings {
		if at := s.pattern.FindStringIndex(name); at != nil {
			return name[:at[0]], s.unit
		}
	}
	return name, ""
}

func wordsOf(s *Source) []word {
	words := make([]word, len(s.Layout.Names))
	for i, name := range s.Layout.Names {
		rest, unit := cutUnit(strings.ToLower(name))
		if s.IsTable() {
			_, titled := cutUnit("_" + s.Units[i])
			unit = cmp.Or(titled, unit)
		}
		words[i] = word{strings.TrimPrefix(schema.Key(rest), "field"), unit} // rostopic echo -p begins each title so
	}
	return words
}

// pattern says which names hold a quantity. The first of its forms is the one that is preferred.
// It is compiled at its first use, since most runs need none.
type pattern func() *forms

type forms struct {
	fitting []*regexp.Regexp
	bars    *regexp.Regexp
}

// notValues mark what describes a value, or is derived from it.
const notValues = `bias|cov|var|std|sigma|offset|err|drift|accuracy|uncert|noise|scale|target|setpoint|cmd|desired|home|origin|goal`

func newPattern(bars string, fitting ...string) pattern {
	return sync.OnceValue(func() *forms {
		f := &forms{bars: regexp.MustCompile(bars)}
		for _, form := range fitting {
			f.fitting = append(f.fitting, regexp.MustCompile(form))
		}
		return f
	})
}

// rank is lower for a better name, and -1 for one that does not fit.
func (p pattern) rank(key string) int {
	if p().bars.MatchString(key) {
		return -1
	}
	return slices.IndexFunc(p().fitting, func(form *regexp.Regexp) bool { return form.MatchString(key) })
}

var (
	gyroNames = newPattern(notValues+`|acc`, `gyr|ang(ular)?(vel|rate|speed)|rot(ation)?(rate|vel)|omega|dtheta|deltaang`, `^(imu)?(raw)?(g|gy|w|rate|rates)(raw)?$`)
	// A name such as yaw_rate, whose axis is an angle's.
	rateNames  = newPattern(notValues, `^(imu)?(rate|speed|vel|velocity|dot)$`)
	accelNames = newPattern(notValues+`|ang(ular)?acc|^(pos|vel)acc|^gravity|motiongravity`, `acc|specificforce|gforce|dvel|deltavel`, `^(imu)?(raw)?(a|ac|f|gf)(raw)?$`)
	fieldNames = newPattern(notValues+`|image`, `mag|compass`, `^(imu)?(m|b|h)$`)

	latitudeNames  = newPattern(notValues+`|flat|acc`, `(gps|gnss).*lat(itude)?(e7)?$`, `lat(itude)?(e7)?$`)
	longitudeNames = newPattern(notValues+`|acc`, `(gps|gnss).*(lon|long|lng|longitude)(e7)?$`, `(lon|long|lng|longitude)(e7)?$`)
	altitudeNames  = newPattern(notValues+`|baro|press|rel|agl|acc|geoid`,
		`ellips|hae$|wgs84`, `(gps|gnss).*(alt|altitude|height)`, `(alt|altitude|height|hgt|elevation)$|^ele$`, `^(alt|altitude|height|h).*(msl|sea)`)
	northLetter = newPattern(notValues, `lat(itude)?(dir|direction|hem|hemisphere|ns|ref)$|^ns$`)
	eastLetter  = newPattern(notValues, `(lon|long|longitude)(dir|direction|hem|hemisphere|ew|ref)$|^ew$`)
	statusNames = newPattern(`^$`, `statusstatus$`, `(fix|gps|gnss)(quality|qual|type|mode|status)$|^(gps|gnss)?(fix|quality)$`)

	horizontalError = newPattern(`speed|vel|bearing|head|course`, `(^|gps|gnss|location)(hacc|eph|epe|hrms|accuracy)$|horiz(ontal)?(acc|accuracy|sigma|std|error)$`)
	verticalError   = newPattern(`speed|vel|bearing|head|course`, `(^|gps|gnss|location)(vacc|epv|vrms)$|vert(ical)?(acc|accuracy|sigma|std|error)$`)
	eastError       = newPattern(`vel`, `^(sde|(sigma|std|stdev)(e|east|lon)|(east|lon|longitude)(sigma|std|stdev|stddev))$`)
	northError      = newPattern(`vel`, `^(sdn|(sigma|std|stdev)(n|north|lat)|(north|lat|latitude)(sigma|std|stdev|stddev))$`)
	upError         = newPattern(`vel`, `^(sdu|(sigma|std|stdev)(u|up|d|down|h|alt)|(up|down|hgt|height|alt|altitude)(sigma|std|stdev|stddev))$`)
	eastVariance    = newPattern(`^$`, `positioncovariance0$`)
	northVariance   = newPattern(`^$`, `positioncovariance4$`)
	upVariance      = newPattern(`^$`, `positioncovariance8$`)

	eastSpeed     = newPattern(notValues, `^(gps|gnss)?((v|vel|velocity|speed)(e|east)|(e|east)(vel|velocity|speed))$`)
	northSpeed    = newPattern(notValues, `^(gps|gnss)?((v|vel|velocity|speed)(n|north)|(n|north)(vel|velocity|speed))$`)
	upSpeed       = newPattern(notValues, `^(gps|gnss)?((v|vel|velocity|speed)(u|up)|up(vel|velocity|speed)|climb)$`)
	downSpeed     = newPattern(notValues, `^(gps|gnss)?((v|vel|velocity|speed)(d|down)|down(vel|velocity|speed))$`)
	groundSpeed   = newPattern(notValues, `(gps|gnss|ground|location|^g)(speed|spd)$|^(gps|gnss)?(sog|speedoverground)$`, `^(speed|spd|velocity|vel)$`)
	courseNames   = newPattern(notValues+`|acc`, `(course|cog|track|bearing|headmot|crs|^direction)(overground)?$`, `(gps|gnss)heading$`)
	leftWheel     = newPattern(notValues+`|tick|count|pos|angle`, `(wheel|odo).*(left|l)$|left.*(wheel|speed|vel)|^(v|vel|speed)(l|left)$`)
	rightWheel    = newPattern(notValues+`|tick|count|pos|angle`, `(wheel|odo).*(right|r)$|right.*(wheel|speed|vel)|^(v|vel|speed)(r|right)$`)
	wheelSpeed    = newPattern(notValues+`|ang`, `(wheel|odo|encoder|vehicle|obd|can).*(speed|vel|velocity)$|twistlinearx$`)
	ownSpeed      = newPattern(notValues, `^(speed|spd|velocity|vel|v|vx|linearx|data)$`)
	wheelSource   = regexp.MustCompile(`(?i)wheel|odo|encoder|vehicle|speed|obd|(^|[^a-z])can([^a-z]|$)`)
	pressureName  = newPattern(notValues+`|diff|alt|tire|tyre|oil`, `pressure|^(baro|press)$`)
	instanceNames = newPattern(`^$`, `^(i|instance|(imu|sensor|gps)(id|instance))$`)
	stampNames    = newPattern(`^$`, `^(time)?stamp(ms|us|ns|usec)?$|^time(ms|us|ns|usec|bootms)?$|^(millis|micros|itow)$`)
)

// one returns the field with the best name, or -1.
func (s *Source) one(p pattern) int {
	best, bestRank := -1, len(p().fitting)
	for i, w := range s.words {
		if rank := p.rank(w.key); rank >= 0 && rank < bestRank {
			best, bestRank = i, rank
		}
	}
	return best
}

// numbers returns a field for each pattern, or nil unless all are there and are not text.
func (s *Source) numbers(patterns ...pattern) (fields []int) {
	for _, p := range patterns {
		field := s.one(p)
		if field < 0 || s.Layout.IsText(field) {
			return nil
		}
		fields = append(fields, field)
	}
	return fields
}

func (s *Source) names(fields ...int) (names []string) {
	for _, field := range fields {
		names = append(names, s.Layout.Names[field])
	}
	return names
}

// triple is the x, y and z of a vector.
type triple struct {
	*Source
	fields [3]int
}

var axisNames = [][3]string{{"x", "y", "z"}, {"0", "1", "2"}, {"1", "2", "3"}, {"roll", "pitch", "yaw"}}

func (s *Source) gyros() []triple { return s.triples(gyroNames, true, "rad/s", "deg/s") }

func (s *Source) accelerometers() []triple { return s.triples(accelNames, false, "m/s^2", "g") }

// triples returns the sets of three names that differ only in their axis, and whose rest fits a pattern.
// After those come the ones that only have one of some units in their titles.
func (s *Source) triples(p pattern, alsoRates bool, units ...string) (all []triple) {
	var byUnit []triple
	byKey := map[string]int{}
	for i, w := range slices.Backward(s.words) {
		if !s.Layout.IsText(i) {
			byKey[w.key] = i
		}
	}
	for i, w := range s.words {
		for _, axes := range axisNames {
			for at := range len(w.key) {
				before := w.key[:at]
				after, hasAxis := strings.CutPrefix(w.key[at:], axes[0])
				y, hasY := byKey[before+axes[1]+after]
				z, hasZ := byKey[before+axes[2]+after]
				_, countsFromZero := byKey[before+"0"+after]
				if !hasAxis || !hasY || !hasZ || s.Layout.IsText(i) || axes[0] == "1" && countsFromZero {
					continue
				}
				if p.rank(s.stem(before+after)) >= 0 || alsoRates && axes[0] == "roll" && rateNames.rank(before+after) >= 0 {
					all = append(all, triple{s, [3]int{i, y, z}})
				} else if s.IsTable() && s.Units[i] != "" && slices.Contains(units, w.unit) && !p().bars.MatchString(w.key) {
					byUnit = append(byUnit, triple{s, [3]int{i, y, z}})
				}
			}
		}
	}
	return append(all, byUnit...)
}

// stem lets a topic's name stand in for one that says nothing.
func (s *Source) stem(rest string) string {
	if slices.Contains([]string{"", "data", "vector"}, rest) && !s.IsTable() {
		return schema.Key(s.Topic.Name[strings.LastIndexByte(s.Topic.Name, '/')+1:])
	}
	return rest
}

// candidates returns every field that some sensor may be found in.
func (s *Source) candidates() (fields []int) {
	const mostTriples = 4 // of each kind
	for _, all := range [][]triple{s.gyros(), s.accelerometers(), s.triples(fieldNames, false)} {
		for _, t := range all[:min(len(all), mostTriples)] {
			fields = append(fields, t.fields[:]...)
		}
	}
	for _, p := range []pattern{
		latitudeNames, longitudeNames, altitudeNames, northLetter, eastLetter, statusNames, horizontalError, verticalError, eastError, northError, upError,
		eastVariance, eastSpeed, northSpeed, upSpeed, downSpeed, groundSpeed, courseNames, leftWheel, rightWheel, wheelSpeed, ownSpeed, pressureName,
	} {
		if field := s.one(p); field >= 0 {
			fields = append(fields, field)
		}
	}
	if len(fields) > 0 {
		fields = slices.Concat(fields, s.numbers(instanceNames))
	}
	if len(fields) > 0 && !s.IsTable() {
		fields = slices.Concat(fields, s.numbers(stampNames))
	}
	return fields
}
