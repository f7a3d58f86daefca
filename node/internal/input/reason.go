package input

// Reason says why a message was not used. Users see it in the status and the diagnostics.
type Reason string

// What a handler can answer.
const (
	Accepted      Reason = ""
	Pending       Reason = "pending" // it is counted once its outcome is known
	Malformed     Reason = "malformed"
	NotFinite     Reason = "not finite"
	NoStamp       Reason = "no stamp"
	NoFix         Reason = "no fix"
	NoInformation Reason = "no usable value"
	OutOfOrder    Reason = "out of order"
	Implausible   Reason = "implausible"
	Miswired      Reason = "miswired"
	NoNorth       Reason = "the map has no north"
	Thinned       Reason = "thinned out"
	Unfilled      Reason = "not filled in"
	Unconfirmed   Reason = "track not confirmed"
)

// What the navigator can answer later.
const (
	BeforeStart Reason = "before the start"
	TooOld      Reason = "too old"
	TooNew      Reason = "ahead of the IMU"
	Outlier     Reason = "outlier"
)
