package node

import "fmt"

// String returns the constant's name, such as "Warning".
func (l Level) String() string {
	switch l {
	case Info:
		return "Info"
	case Warning:
		return "Warning"
	}
	return fmt.Sprintf("Level(%d)", int(l))
}
