package infer

import "slices"

// axis is one of a triple's fields, or its negative.
type axis struct {
	index int
	sign  float64
}

// axes has the forward, the left and the upward one.
type axes [3]axis

// handedness is 1 if the fields' own axes are right-handed, as any gyro's are, and -1 if they have been negated.
func (a axes) handedness() float64 {
	if (a[0].index+1)%3 == a[1].index {
		return a[0].sign * a[1].sign * a[2].sign
	}
	return -a[0].sign * a[1].sign * a[2].sign
}

func (a axes) times(sign float64) axes {
	for i := range a {
		a[i].sign *= sign
	}
	return a
}

func (t triple) along(a axes) (names []string) {
	for _, axis := range a {
		name := t.Layout.Names[t.fields[axis.index]]
		if axis.sign < 0 {
			name = "-" + name
		}
		names = append(names, name)
	}
	return names
}

// levelAxes returns the eight ways in which the other two axes can lie, the usual ones first.
func levelAxes(up axis) (all []axes) {
	level := slices.DeleteFunc([]int{0, 1, 2}, func(index int) bool { return index == up.index })
	for _, pair := range [][2]int{{level[0], level[1]}, {level[1], level[0]}} {
		for _, signs := range [][2]float64{{1, 1}, {1, -1}, {-1, 1}, {-1, -1}} {
			all = append(all, axes{{pair[0], signs[0]}, {pair[1], signs[1]}, up})
		}
	}
	return all
}
