package nav

import (
	"fmt"
	"testing"
)

func TestEnumerationsPrintTheirNames(t *testing.T) {
	for want, values := range map[string][]any{
		"Fix GroundVelocity Odometry Wheels Heading Magnetometer Barometer Pose Kind(-1)": {Fix, GroundVelocity, Odometry, Wheels, Heading, Magnetometer, Barometer, Pose, Kind(-1)},
		"Auto Wheeled Free MotionModel(3)":                                                {Auto, Wheeled, Free, Free + 1},
		"Used Waiting TooOld TooNew Outlier":                                              {Used, Waiting, TooOld, TooNew, Outlier},
		"None Frozen SetAside Disturbed Invalid":                                          {Fault(0), Frozen, SetAside, Disturbed, Invalid},
		"Idle Aligning Tracking DeadReckoning":                                            {Idle, Aligning, Tracking, DeadReckoning},
		"None Moved Diverged LostIMU HeadingStepped":                                      {Cause(0), Moved, Diverged, LostIMU, HeadingStepped},
		"Misled VelocityStepped OffsetStepped PoseJumped HeadingLost":                     {Misled, VelocityStepped, OffsetStepped, PoseJumped, HeadingLost},
		"NothingToRecall Awaited OnTrial Confirmed Carried Tilted Turned":                 {NothingToRecall, Awaited, OnTrial, Confirmed, Carried, Tilted, Turned},
		"None Gating|NoSlip Stops|MeasuredNoise|Part(32)":                                 {Part(0), Gating | NoSlip, Stops | MeasuredNoise | 32},
	} {
		if got := fmt.Sprint(values...); got != want {
			t.Errorf("got %q, want %q", got, want)
		}
	}
}
