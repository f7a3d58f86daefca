package replay

import (
	"bytes"
	"errors"
	"slices"
	"testing"
	"time"

	"github.com/ct-eskf/ct_eskf/internal/bag"
	"github.com/ct-eskf/ct_eskf/node"
)

// numbered gives messages of many sizes from one buffer, as a bag does, and then an error.
type numbered struct {
	count int
	end   error
}

func payload(i int) []byte { return bytes.Repeat([]byte{byte(i)}, i*i%1500) }

func (n numbered) Read(_ []bag.Topic, visit func(bag.Message) error) error {
	var data []byte
	for i := range n.count {
		data = append(data[:0], payload(i)...)
		if err := visit(bag.Message{Arrival: time.Duration(i), Data: data}); err != nil {
			return err
		}
	}
	return n.end
}

func TestReadAheadVisitsAllUpToTheFirstError(t *testing.T) {
	const count = 5000
	errRead, errVisit := errors.New("read"), errors.New("visit")
	for _, c := range []struct {
		end, want      error
		failAt, visits int
	}{
		{nil, nil, -1, count}, {errRead, errRead, -1, count}, {nil, errVisit, 700, 701}, {errRead, errVisit, count - 1, count},
	} {
		visits := 0
		err := ReadAhead{numbered{count, c.end}}.Read(nil, func(m bag.Message) error {
			if int(m.Arrival) != visits || !bytes.Equal(m.Data, payload(visits)) {
				t.Errorf("message %d is out of order or overwritten", visits)
			}
			if visits++; visits == c.failAt+1 {
				return errVisit
			}
			return nil
		})
		if !errors.Is(err, c.want) || visits != c.visits {
			t.Errorf("%+v: got %v after %d visits", c, err, visits)
		}
	}
}

func TestWriteBehindKeepsOrderAndReportsTheLastWrite(t *testing.T) {
	const count = 1000
	errFull := errors.New("full")
	var sent, written []float64
	add, finish := WriteBehind(func(e *node.Estimate) error {
		if written = append(written, e.Altitude); len(written) == count {
			return errFull
		}
		return nil
	})
	for e := new(node.Estimate); e.Altitude < count; e.Altitude++ {
		sent = append(sent, e.Altitude)
		if err := add(e); err != nil {
			t.Fatal(err)
		}
	}
	if err := finish(); !errors.Is(err, errFull) || !slices.Equal(written, sent) {
		t.Errorf("got %v after %d of %d", err, len(written), count)
	}
}
