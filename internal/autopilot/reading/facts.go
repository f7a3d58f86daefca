package reading

import (
	"errors"
	"fmt"

	"github.com/ct-eskf/ct_eskf/core/lie"
)

// ErrLimit marks a log that is refused for its size or nesting.
var ErrLimit = errors.New("over the limit")

// Facts is what a parser learns from a whole log, besides its readings.
type Facts struct {
	Antennas, IMUs [MaxInstances]lie.Vec3 // where each instance is on the body
	Damage         []string               // each continues a sentence that starts with the file's name
}

// Damaged adds to the damage, if count is above zero. How has one verb, for the count.
func (f *Facts) Damaged(count int64, how string) {
	if count > 0 {
		f.Damage = append(f.Damage, fmt.Sprintf(how, count))
	}
}

// SetAxis sets the component that a parameter's last letter names.
func SetAxis(v *lie.Vec3, letter byte, value float64) {
	switch letter {
	case 'X':
		v.X = value
	case 'Y':
		v.Y = value
	case 'Z':
		v.Z = value
	}
}
