//go:build ros

// Command cteskf_node is the ROS 2 executable. Build it with colcon.
package main

import (
	"context"
	"errors"
	"fmt"
	"os"
	"os/signal"
	"runtime"
	"syscall"

	"github.com/ct-eskf/ct_eskf/node/ros"
)

// tryAgain is the exit status EX_TEMPFAIL. The launch files respawn the node after it, and not after 1.
const tryAgain = 75

func main() {
	// One thread does nearly all the work. With a spare processor, Go's monitor thread keeps polling
	// through each wait for a message; with none, it sleeps sooner.
	if os.Getenv("GOMAXPROCS") == "" {
		runtime.GOMAXPROCS(1)
	}
	// The handler stays to the end: ros2 launch can send a second signal during shutdown.
	ctx, _ := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	if err := ros.Run(ctx, os.Args[1:]); err != nil {
		fmt.Fprintln(os.Stderr, "cteskf_node:", err)
		if errors.Is(err, ros.ErrTransient) {
			os.Exit(tryAgain)
		}
		os.Exit(1)
	}
}
