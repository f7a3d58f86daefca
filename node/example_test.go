package node_test

import (
	"fmt"
	"time"

	"github.com/ct-eskf/ct_eskf/msgs"
	"github.com/ct-eskf/ct_eskf/node"
)

// A Go program can embed the node, with no ROS. Here a robot stands 11 m north of the datum.
func Example() {
	params := node.DefaultParams()
	if err := params.Set("datum", "[47.4, 8.5, 450]"); err != nil {
		fmt.Println(err)
	}
	var latest node.Estimate
	n := node.New(params, node.Options{OnEstimate: func(e *node.Estimate) { latest = *e }})

	send := func(topic string, m msgs.Stamped, now time.Duration) {
		m.Head().Stamp = msgs.TimeAt(now)
		n.Receive(topic, m.Type(), msgs.Append(nil, m), now)
	}
	for now := time.Second; now < 3*time.Second; now += 10 * time.Millisecond {
		send("/imu/data", &msgs.Imu{LinearAcceleration: msgs.Vector3{Z: 9.81}}, now)
		if now%(200*time.Millisecond) == 0 {
			send("/gnss/fix", &msgs.NavSatFix{Latitude: 47.4001, Longitude: 8.5, Altitude: 450}, now)
		}
	}
	fmt.Printf("%s, %.1f m north\n", n.Status().State, latest.Odometry.Pose.Position.Y)
	// Output: aligning, 11.1 m north
}
