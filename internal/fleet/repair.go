package fleet

import (
	"context"
	"math"
	"slices"

	"github.com/ct-eskf/ct_eskf/internal/bag"
	"github.com/ct-eskf/ct_eskf/internal/replay"
	"github.com/ct-eskf/ct_eskf/internal/score"
	"github.com/ct-eskf/ct_eskf/msgs"
	"github.com/ct-eskf/ct_eskf/node"
)

// Repair is how the node and inspect did on a miswired robot.
type Repair struct {
	*Robot
	Mistake
	// Named says that a warning on the right topic came with a cure that undoes the mistake.
	Named bool
	Cures []replay.Cure
	// These are of the robot set up rightly, as it is, and with inspect's file.
	Right, Before, After *Result
}

// Accuracy is the RMS error once settled, in metres and in degrees.
type Accuracy struct{ Position, Heading float64 }

// Accuracy has no position without fixes.
func (r *Result) Accuracy() Accuracy {
	settled := r.Errors.Between(settling, r.duration)
	if len(settled) == 0 {
		return Accuracy{math.Inf(1), math.Inf(1)}
	}
	placed := slices.DeleteFunc(settled.Of(score.Error.Horizontal), math.IsNaN)
	return Accuracy{placed.RMS(), settled.Of(score.Error.Heading).RMS()}
}

// Exceeds reports whether either error is over a multiple of another's.
func (a Accuracy) Exceeds(other Accuracy, times float64) bool {
	return a.Position > times*other.Position || a.Heading > times*other.Heading
}

// Repaired reports whether the errors are within twice those of the robot set up rightly.
func (m *Repair) Repaired() bool { return !m.After.Accuracy().Exceeds(m.Right.Accuracy(), 2) }

// Worse reports whether a cure has left the robot unmended, with an error a fifth larger than before.
func (m *Repair) Worse() bool {
	return !m.Repaired() && m.After.Accuracy().Exceeds(m.Before.Accuracy(), 1.2)
}

// Kept returns the settings that inspect kept.
func (m *Repair) Kept() (settings []string) {
	for _, c := range m.Cures {
		if c.Kept {
			settings = append(settings, c.Settings...)
		}
	}
	return settings
}

// RunRepair runs inspect on the miswired robot of a seed.
func RunRepair(ctx context.Context, seed uint64) (*Repair, error) {
	robot, mistake := DrawMiswired(seed)
	miswired := robot.With(mistake)
	params, err := robot.params()
	if err != nil {
		return nil, err
	}
	recording := record(miswired)
	inspection, err := replay.Job{Source: recording, Topics: recording.topics, Params: params}.Inspect(ctx)
	if err != nil {
		return nil, err
	}
	m := &Repair{Robot: robot, Mistake: mistake, Cures: inspection.Cures, Right: robot.runWith(params), Before: miswired.runWith(params)}
	m.After = miswired.runWith(inspection.Params())
	m.Named = mistake.Undone(inspection.Params()) && slices.ContainsFunc(inspection.Findings, func(f node.Finding) bool {
		return f.Level == node.Warning && f.Topic == mistake.Topic
	})
	return m, nil
}

// Covered returns the share of the time after the first warning for which position and heading are within 3σ.
func (r *Result) Covered() float64 {
	after := r.Errors.Between(r.warned+1, math.Inf(1))
	outside := 0
	for _, e := range after {
		if e.Horizontal() > 3*e.HorizontalSigma() || e.Heading() > 3*e.HeadingSigma() {
			outside++
		}
	}
	return 1 - float64(outside)/float64(len(after))
}

// recording is a drive's messages, which inspect reads several times.
type recording struct {
	topics   []bag.Topic
	messages []bag.Message
}

func record(r *Robot) *recording {
	rec := new(recording)
	for e := range r.Drive().Events() {
		topic := bag.Topic{Name: e.Topic, Type: e.Message.Type()}
		if !slices.Contains(rec.topics, topic) {
			rec.topics = append(rec.topics, topic)
		}
		rec.messages = append(rec.messages, bag.Message{Topic: slices.Index(rec.topics, topic), Arrival: e.Arrival, Data: msgs.Append(nil, e.Message)})
	}
	return rec
}

func (r *recording) Read(topics []bag.Topic, visit func(bag.Message) error) error {
	for _, m := range r.messages {
		if m.Topic = slices.Index(topics, r.topics[m.Topic]); m.Topic < 0 {
			continue
		}
		if err := visit(m); err != nil {
			return err
		}
	}
	return nil
}
