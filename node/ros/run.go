//go:build ros

package ros

import (
	"context"
	"errors"
	"fmt"
	"regexp"
	"runtime"
	"strings"
	"sync"
	"time"

	"github.com/tiiuae/rclgo/pkg/rclgo"
	"golang.org/x/sync/errgroup"

	"github.com/ct-eskf/ct_eskf/node"
)

const (
	tickPeriod = 100 * time.Millisecond
	// discovery is how long DDS may take to bring another node's messages.
	discovery = 3 * time.Second
)

type transport struct {
	lock          sync.Mutex // held by every callback
	ros           *rclgo.Node
	node          *node.Node
	publishers    map[string]*publisher
	services      []*rclgo.Service
	subscriptions []*subscription
	failed        map[string]bool // what has been logged as failing
}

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
	rcl, err := rclgo.NewContext(0, rclArgs)
	if err != nil {
		return brief("ROS 2 does not start; source its setup.bash, and check RMW_IMPLEMENTATION", err)
	}
	defer rcl.Close()

	t := &transport{publishers: map[string]*publisher{}, failed: map[string]bool{}}
	if t.ros, err = rcl.NewNode(strings.TrimPrefix(node.DefaultName, "/"), ""); err != nil {
		return brief("cannot create the node; check its name and the DDS configuration", err)
	}
	name := t.ros.FullyQualifiedName()
	params, err := loadParams(paramArguments, name)
	if err != nil {
		return err
	}
	t.node = node.New(params, node.Options{Name: name, Resolve: t.resolve, Publish: t.publish, Log: t.log, Wanted: t.wanted, ListenFirst: discovery})
	if err := t.offerServices(); err != nil {
		return err
	}
	if err := t.connect(); err != nil {
		return err
	}
	// Every entity in a wait set slows each wait, so the services have one of their own.
	group, ctx := errgroup.WithContext(ctx)
	group.Go(func() error { return t.wait(ctx, func(set *rclgo.WaitSet) { set.AddServices(t.services...) }) })
	group.Go(func() (err error) {
		for err == nil && ctx.Err() == nil {
			err = t.spin(ctx)
		}
		return err
	})
	return group.Wait()
}

// spin takes messages until ctx ends or a subscription must change its type.
func (t *transport) spin(ctx context.Context) error {
	if err := t.subscribe(); err != nil {
		return err
	}
	ctx, interrupt := context.WithCancel(ctx)
	defer interrupt()
	timer, err := t.ros.Context().NewTimer(tickPeriod, func(*rclgo.Timer) {
		t.lock.Lock()
		defer t.lock.Unlock()
		t.countSubscribers()
		t.node.Tick(now())
		if t.followPublishers() {
			interrupt()
		}
	})
	if err != nil {
		return brief("cannot create a timer", err)
	}
	defer timer.Close()
	return t.wait(ctx, func(set *rclgo.WaitSet) {
		set.AddTimers(timer)
		for _, s := range t.subscriptions {
			set.AddSubscriptions(s.handle)
		}
	})
}

// wait runs the callbacks of what fill adds, until ctx ends.
func (t *transport) wait(ctx context.Context, fill func(*rclgo.WaitSet)) error {
	runtime.LockOSThread() // rcl keeps its errors per thread
	defer runtime.UnlockOSThread()
	set, err := t.ros.Context().NewWaitSet()
	if err != nil {
		return brief("cannot create a wait set", err)
	}
	defer set.Close()
	fill(set)
	if err := set.Run(ctx); !errors.Is(err, context.Canceled) {
		return brief("waiting for messages failed", err)
	}
	return nil
}

func now() time.Duration { return time.Duration(time.Now().UnixNano()) }

func (t *transport) log(level node.Level, text string) {
	severity := rclgo.LogSeverityInfo
	if level == node.Warning {
		severity = rclgo.LogSeverityWarn
	}
	_ = t.ros.Logger().Log(severity, text) // there is nowhere else to say it
}

// warnOnce keeps a failure that repeats with every message out of the log.
func (t *transport) warnOnce(what string, err error) {
	if !t.failed[what] {
		t.failed[what] = true
		t.log(node.Warning, brief(what, err).Error())
	}
}

var rclgoNoise = regexp.MustCompile(`(?s)\[\*rclgo\.\w+\] *|(, at /|\n).*`)

// brief strips the Go types, source paths and stack trace from an rclgo error.
func brief(what string, err error) error {
	return fmt.Errorf("%s (%s)", what, strings.TrimSpace(rclgoNoise.ReplaceAllString(fmt.Sprint(err), "")))
}
