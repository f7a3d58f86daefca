// Package input is what every subscription has in common: it decodes the bytes, hands the message
// to a handler, and counts what became of it.
//
// It knows no message's meaning. It reads the clock, and raises findings about bytes and types.
package input

import (
	"slices"
	"strings"
	"time"

	"github.com/ct-eskf/ct_eskf/msgs"
	"github.com/ct-eskf/ct_eskf/node/internal/excerpt"
	"github.com/ct-eskf/ct_eskf/node/internal/finding"
)

var (
	wrongType = &finding.Problem{
		Code:  "wrong-type",
		Level: finding.Warning,
		Cause: "has the type %q, not %s",
		Cure:  "choose another topic, or say which of its fields to read, as cteskf inspect does from a bag",
	}
	badBytes = &finding.Problem{
		Code:  "malformed",
		Level: finding.Warning,
		Cause: "a message cannot be decoded (%s)",
		Cure:  "such messages are dropped, so check the publisher and the recording",
		Holds: finding.ForAMinute,
	}
	notANumber = &finding.Problem{
		Code:  "not-finite",
		Level: finding.Warning,
		Cause: "a message holds NaN, infinity or an impossible value",
		Cure:  "such messages are dropped, so check the driver if they are many",
		Holds: finding.ForAMinute,
	}
)

// Endpoint has the fields of node.Endpoint.
type Endpoint struct {
	Name      string // empty for an input that is switched off
	Topic     string
	Types     []string
	Latched   bool
	Parameter string
}

// Need says how much an input is missed if it never publishes.
type Need int

// The needs.
const (
	Optional    Need = iota
	UnlessAided      // it is missed if no aiding sensor publishes
	OptIn            // it is only there because the user asked for it
	Essential        // there is no estimate without it
)

// Handler takes a decoded message, which is valid during the call.
type Handler func(msgs.Message) Reason

// Input is one subscription.
type Input struct {
	Endpoint
	finding.Reporter
	Need Need

	Received, Used int
	Rejected       map[string]int // by Reason
	LastArrival    time.Duration  // when the last message came, as elapsed time

	messages []msgs.Message // one to decode into for each of Types
	handle   Handler

	ownName, ownTopic string // Endpoint has the carrier's while it is embedded
	embeddedAs        string
}

func (in *Input) receive(rosType string, data []byte, elapsed time.Duration) {
	if in.Embedded() {
		in.returnToOwnTopic()
	}
	in.Received++
	in.LastArrival = elapsed
	m, ok := in.decode(rosType, data)
	if !ok {
		in.Tally(Malformed, 1)
		return
	}
	in.Settle(in.handle(m))
}

// Settle acts on what a handler has answered.
func (in *Input) Settle(why Reason) {
	if why == NotFinite {
		in.Report(notANumber)
	}
	in.Tally(why, 1)
}

func (in *Input) decode(rosType string, data []byte) (msgs.Message, bool) {
	at := slices.Index(in.Types, rosType)
	if at < 0 {
		in.Report(wrongType, excerpt.Of(rosType), strings.Join(in.Types, " or "))
		return nil, false
	}
	if err := msgs.Decode(data, in.messages[at]); err != nil {
		in.Report(badBytes, err.Error())
		return nil, false
	}
	return in.messages[at], true
}

// Tally counts the outcome of some messages. A handler that answered Pending calls it later.
func (in *Input) Tally(why Reason, count int) {
	switch why {
	case Pending:
	case Accepted:
		in.Used += count
	default:
		in.Rejected[string(why)] += count
	}
}
