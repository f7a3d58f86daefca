//go:build ros

package ros

import (
	"context"
	"errors"
	"runtime"
	"strings"
	"sync"
	"time"

	"github.com/tiiuae/rclgo/pkg/rclgo"
	"golang.org/x/sync/errgroup"

	"github.com/ct-eskf/ct_eskf/internal/mapping"
	"github.com/ct-eskf/ct_eskf/msgs"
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
	settings      mapping.Settings
	simulated     msgs.Clock // the latest on /clock, if the node listens to that
	held          []request
	keeper        keeper
	failed        map[string]bool // what has been logged as failing
}

// open gives an rcl node all that ours has. The caller's goroutine must be locked to its thread.
func open(handle *rclgo.Node, arguments []paramArgument) (*transport, error) {
	t := &transport{ros: handle, publishers: map[string]*publisher{}, failed: map[string]bool{}}
	name := fullName(handle)
	params, ignored, err := loadParams(arguments, name)
	if err != nil {
		return nil, err
	}
	if t.settings, err = mapping.SettingsOf(&params, new(node.DefaultParams())); err != nil {
		return nil, err
	}
	if len(ignored) > 0 {
		t.warn("ignored, as they are not parameters of this node: " + strings.Join(ignored, ", "))
	}
	options := node.Options{Name: name, Resolve: t.resolve, Publish: t.publish, Log: t.log, Wanted: t.wanted, ListenFirst: discovery}
	path := stateFile(&params)
	if path != "" {
		options.OnState = t.save
	}
	t.node = node.New(params, options)
	t.offerServices()
	if err := t.connect(); err != nil {
		t.close()
		return nil, err
	}
	t.restore(params, path)
	t.log(node.Info, "listening to "+strings.Join(t.inputs(), ", "))
	return t, nil
}

// close writes the last state, and takes from the rcl node what open gave it. Call it after run has returned.
func (t *transport) close() {
	t.saveLast()
	// There is nothing to be done about one that will not close.
	for _, s := range t.subscriptions {
		if s.handle != nil {
			_ = s.handle.Close()
		}
	}
	for _, p := range t.publishers {
		_ = p.Close()
	}
	for _, s := range t.services {
		_ = s.Close()
	}
}

// run serves until ctx ends.
func (t *transport) run(ctx context.Context) error {
	// Every entity in a wait set slows each wait, so the services have one of their own.
	group, ctx := errgroup.WithContext(ctx)
	group.Go(func() error { return t.wait(ctx, func(set *rclgo.WaitSet) { set.AddServices(t.services...) }) })
	group.Go(func() (err error) {
		runtime.LockOSThread() // rcl keeps its errors per thread
		defer runtime.UnlockOSThread()
		for err == nil && ctx.Err() == nil {
			err = t.spin(ctx)
		}
		return err
	})
	return group.Wait()
}

// spin takes messages until ctx ends or a subscription must change its type.
func (t *transport) spin(ctx context.Context) error {
	t.resubscribe()
	ctx, interrupt := context.WithCancel(ctx)
	defer interrupt()
	timer, err := t.ros.Context().NewTimer(tickPeriod, func(*rclgo.Timer) {
		t.lock.Lock()
		defer t.lock.Unlock()
		t.countSubscribers()
		t.node.Tick(now())
		t.answerHeld()
		t.writeCheckpoint()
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
			if s.handle != nil {
				set.AddSubscriptions(s.handle)
			}
		}
	})
}

// wait runs the callbacks of what fill adds, until ctx ends.
func (t *transport) wait(ctx context.Context, fill func(*rclgo.WaitSet)) error {
	runtime.LockOSThread() // rcl keeps its errors per thread
	defer runtime.UnlockOSThread()
	for ctx.Err() == nil {
		// A wait set triggers its own guard condition as it returns, and so cannot run twice.
		set, err := t.ros.Context().NewWaitSet()
		if err != nil {
			return brief("cannot create a wait set", err)
		}
		fill(set)
		err = set.Run(ctx)
		_ = set.Close() // at worst it leaks
		// From rcl 9.2.1 on, a wake-up with nothing ready is a time-out.
		if early := new(rclgo.Timeout); ctx.Err() == nil && !errors.As(err, &early) {
			return brief("waiting for messages failed", err)
		}
	}
	return nil
}

func now() time.Duration { return time.Duration(time.Now().UnixNano()) }
