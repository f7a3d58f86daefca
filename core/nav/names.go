package nav

import (
	"fmt"
	"strings"
)

// name returns a constant's name, or a conversion such as "Kind(9)" for a value that has none.
func name[T ~int](typeName string, value T, names ...string) string {
	if value >= 0 && int(value) < len(names) {
		return names[value]
	}
	return fmt.Sprintf("%s(%d)", typeName, int(value))
}

// String returns the constant's name, such as "Fix".
func (k Kind) String() string {
	return name("Kind", k, "Fix", "GroundVelocity", "Odometry", "Wheels", "Heading", "Magnetometer", "Barometer", "Pose")
}

// String returns the constant's name, such as "Auto".
func (m MotionModel) String() string { return name("MotionModel", m, "Auto", "Wheeled", "Free") }

// String returns the constant's name, such as "Used".
func (v Verdict) String() string {
	return name("Verdict", v, "Used", "Waiting", "TooOld", "TooNew", "Outlier")
}

// String returns the constant's name, such as "Frozen", or "None" for zero.
func (f Fault) String() string {
	return name("Fault", f, "None", "Frozen", "SetAside", "Disturbed", "Invalid")
}

// String returns the constant's name, such as "Tracking".
func (p Phase) String() string {
	return name("Phase", p, "Idle", "Aligning", "Tracking", "DeadReckoning")
}

// String returns the constant's name, such as "Moved", or "None" for zero.
func (c Cause) String() string {
	return name("Cause", c, "None", "Moved", "Diverged", "LostIMU", "HeadingStepped", "Misled",
		"VelocityStepped", "OffsetStepped", "PoseJumped", "HeadingLost")
}

// String returns the constant's name, such as "Confirmed".
func (r Recall) String() string {
	return name("Recall", r, "NothingToRecall", "Awaited", "OnTrial", "Confirmed", "Carried", "Tilted", "Turned")
}

// String returns the parts' names, such as "Gating|Stops", or "None" for zero.
func (p Part) String() string {
	if p == 0 {
		return "None"
	}
	var names []string
	for i, name := range [...]string{"Gating", "Stops", "NoSlip", "MeasuredNoise"} {
		if bit := Part(1) << i; p&bit != 0 {
			names, p = append(names, name), p&^bit
		}
	}
	if p != 0 {
		names = append(names, fmt.Sprintf("Part(%d)", uint(p)))
	}
	return strings.Join(names, "|")
}
