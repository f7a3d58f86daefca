//go:build ros

// Command cteskf_node is the ROS 2 executable. Build it with colcon.
package main

import (
	"context"
	"fmt"
	"os"
	"os/signal"
	"syscall"

	"github.com/ct-eskf/ct_eskf/node/ros"
)

func main() {
	// The handler stays to the end: ros2 launch can send a second signal during shutdown.
	ctx, _ := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	if err := ros.Run(ctx, os.Args[1:]); err != nil {
		fmt.Fprintln(os.Stderr, "cteskf_node:", err)
		os.Exit(1)
	}
}
