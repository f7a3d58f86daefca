package replay

import (
	"cmp"
	"fmt"
	"path"
	"slices"
	"strings"
	"time"

	"github.com/ct-eskf/ct_eskf/internal/bag"
	"github.com/ct-eskf/ct_eskf/msgs"
)

const usualBase = "base_link"

// fitBaseFrame gives frames.base the prefix that the recording's static transforms have, if they lack it as it is.
func (j *Job) fitBaseFrame() error {
	frames, err := j.staticFrames()
	base := j.frame("frames.base")
	if err != nil || slices.Contains(frames, base) {
		return err
	}
	fitting := slices.DeleteFunc(frames, func(frame string) bool { return path.Base(frame) != path.Base(base) })
	if own := strings.TrimPrefix(j.Namespace+"/"+path.Base(base), "/"); slices.Contains(fitting, own) {
		fitting = []string{own}
	}
	if len(fitting) != 1 {
		return nil // the node says what it misses
	}
	return j.Params.Set("frames.base", fmt.Sprintf("%q", fitting[0]))
}

// staticFrames returns those in the static transforms at the recording's start, each once.
func (j Job) staticFrames() (frames []string, err error) {
	const start = 10 * time.Second
	topics := slices.DeleteFunc(j.Subscribed(), func(t bag.Topic) bool {
		return isTF(t) && !t.IsStaticTF()
	})
	if !slices.ContainsFunc(topics, bag.Topic.IsStaticTF) {
		return nil, nil
	}
	var first time.Duration
	var tf msgs.TFMessage
	// The sensors' messages are read too, since only they show that the start is over.
	err = j.Source.Read(topics, func(m bag.Message) error {
		if !isTF(topics[m.Topic]) {
			if first = cmp.Or(first, m.Arrival); m.Arrival-first > start {
				return bag.ErrEnough
			}
		} else if msgs.Decode(m.Data, &tf) == nil {
			for _, link := range tf.Transforms {
				frames = append(frames, frameID(link.FrameID), frameID(link.ChildFrameID))
			}
			slices.Sort(frames)
			frames = slices.Compact(frames)
		}
		return nil
	})
	return frames, bag.UnlessEnough(err)
}
