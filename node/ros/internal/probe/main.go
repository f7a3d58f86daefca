//go:build ros

// Command probe serves the live benchmarks. "probe echo" answers each IMU message with an odometry
// message and does nothing else. "probe drive SECONDS" sends a simulated drive in real time, and
// prints how long each answer took.
package main

import (
	"context"
	"encoding/json"
	"fmt"
	"log"
	"os"
	"strconv"
	"strings"
	"sync"
	"time"

	"github.com/tiiuae/rclgo/pkg/rclgo"
	"github.com/tiiuae/rclgo/pkg/rclgo/types"

	"github.com/ct-eskf/ct_eskf/internal/score"
	"github.com/ct-eskf/ct_eskf/internal/sim"
	"github.com/ct-eskf/ct_eskf/msgs"
)

const answers = "/odometry/filtered"

func must[T any](v T, err error) T {
	if err != nil {
		log.Fatal(err)
	}
	return v
}

func typeOf(m msgs.Message) types.MessageTypeSupport {
	pkg, name, _ := strings.Cut(m.Type(), "/msg/")
	return must(rclgo.LoadDynamicMessageTypeSupport(pkg, name))
}

func publisher(n *rclgo.Node, topic string, m msgs.Message) *rclgo.Publisher {
	options := rclgo.NewDefaultPublisherOptions()
	options.Qos.Depth = 100
	return must(n.NewPublisher(topic, typeOf(m), options))
}

func subscribe(n *rclgo.Node, topic string, into msgs.Message, reliability rclgo.ReliabilityPolicy, then func()) {
	options := rclgo.NewDefaultSubscriptionOptions()
	options.Qos.Depth, options.Qos.Reliability = 1000, reliability
	must(n.NewSubscription(topic, typeOf(into), options, func(s *rclgo.Subscription) {
		if data, _, err := s.TakeSerializedMessage(); err == nil && msgs.Decode(data, into) == nil {
			then()
		}
	}))
}

func main() {
	n := must(must(rclgo.NewContext(0, nil)).NewNode("probe_"+os.Args[1], ""))
	if os.Args[1] == "drive" {
		drive(n, must(strconv.ParseFloat(os.Args[2], 64)))
		return
	}
	var imu msgs.Imu
	var odometry msgs.Odometry
	out := publisher(n, answers, &odometry)
	subscribe(n, sim.IMUTopic, &imu, rclgo.ReliabilityBestEffort, func() {
		odometry.Header = imu.Header
		must(0, out.PublishSerialized(msgs.Append(nil, &odometry)))
	})
	fmt.Println("listening to", sim.IMUTopic)
	log.Fatal(n.Spin(context.Background()))
}

func drive(n *rclgo.Node, seconds float64) {
	const warmUp = 1.0 // s before messages count
	s := sim.Rover(sim.Tour(warmUp+seconds, 5)...)
	s.IMU.Rate, s.Wheels.Rate, s.Fix.Latency, s.Doppler.Latency = 400, 50, 0.1, 0.1
	publishers := map[string]*rclgo.Publisher{}
	for topic, m := range map[string]msgs.Message{
		sim.IMUTopic: new(msgs.Imu), sim.FixTopic: new(msgs.NavSatFix), sim.DopplerTopic: new(msgs.TwistWithCovarianceStamped),
		sim.WheelsTopic: new(msgs.Odometry), sim.StaticTFTopic: new(msgs.TFMessage),
	} {
		publishers[topic] = publisher(n, topic, m)
	}

	var lock sync.Mutex
	var took score.Series
	var answer msgs.Odometry
	waiting := map[msgs.Time]time.Time{}
	subscribe(n, answers, &answer, rclgo.ReliabilityReliable, func() {
		lock.Lock()
		defer lock.Unlock()
		if sent, counts := waiting[answer.Stamp]; counts {
			took = append(took, time.Since(sent).Seconds())
			delete(waiting, answer.Stamp)
		}
	})
	go func() { log.Fatal(n.Spin(context.Background())) }()
	for must(publishers[sim.IMUTopic].GetSubscriptionCount()) == 0 {
		time.Sleep(10 * time.Millisecond)
	}
	time.Sleep(3 * time.Second) // the other side's matching lags ours
	fmt.Println("connected")

	began := time.Now()
	for e := range s.Drive().Events() {
		data := msgs.Append(nil, e.Message)
		time.Sleep(time.Until(began.Add(e.Arrival - sim.Epoch)))
		if imu, ok := e.Message.(*msgs.Imu); ok && e.Arrival > sim.At(warmUp) {
			lock.Lock()
			waiting[imu.Stamp] = time.Now()
			lock.Unlock()
		}
		must(0, publishers[e.Topic].PublishSerialized(data))
	}
	time.Sleep(time.Second)
	lock.Lock()
	fmt.Printf("result %s\n", must(json.Marshal(map[string]float64{
		"Answered": float64(len(took)), "Lost": float64(len(waiting)), "Median": append(took, 0).Median(), "P99": append(took, 0).Quantile(0.99),
	})))
}
