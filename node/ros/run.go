//go:build ros

package ros

import (
	"context"
	"errors"
	"runtime"
	"strings"

	"github.com/tiiuae/rclgo/pkg/rclgo"

	"github.com/ct-eskf/ct_eskf/node"
)

// ErrTransient marks a failure of ROS itself, which another start may not meet.
var ErrTransient = errors.New("try again")

// transient adds no words to an error.
type transient struct{ error }

func (transient) Is(target error) bool { return target == ErrTransient }

// Run runs the node with ROS's command-line arguments, until ctx is cancelled.
func Run(ctx context.Context, args []string) error {
	runtime.LockOSThread() // rcl keeps its errors per thread
	defer runtime.UnlockOSThread()
	forRCL, paramArguments, err := splitArguments(args)
	if err != nil {
		return err
	}
	rclArgs, _, err := rclgo.ParseArgs(forRCL)
	if err != nil {
		return brief("the arguments after --ros-args are wrong", err)
	}
	rcl, err := rclgo.NewContext(rclgo.ClockTypeSteadyTime, rclArgs)
	if err != nil {
		return brief("ROS 2 does not start; source its setup.bash, and check RMW_IMPLEMENTATION", err)
	}
	defer rcl.Close()
	handle, err := rcl.NewNode(strings.TrimPrefix(node.DefaultName, "/"), "")
	if err != nil {
		return transient{brief("cannot create the node; check its name and the DDS configuration", err)}
	}
	defer openRosout(handle)()
	t, err := open(handle, paramArguments)
	if err != nil {
		return err
	}
	defer t.close()
	if err := t.run(ctx); err != nil {
		return transient{err}
	}
	return nil
}
