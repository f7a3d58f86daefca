package replay

import (
	"math"
	"slices"

	"github.com/ct-eskf/ct_eskf/internal/bag"
	"github.com/ct-eskf/ct_eskf/msgs"
	"github.com/ct-eskf/ct_eskf/node"
)

func isTF(t bag.Topic) bool { return t.Type == new(msgs.TFMessage).Type() }

// recordedTF keeps a recorded estimator's transforms from the node, which would give way to them as to a live one.
// With tf.odom_to_base at external, the recorded odom→base is an input, and stays.
type recordedTF struct {
	mapFrame, odom, base    string
	externalOdom, mapToOdom bool
	static                  staticTree // of those that stay

	message msgs.TFMessage
	encoded []byte
}

func (j Job) newRecordedTF() *recordedTF {
	return &recordedTF{
		mapFrame: j.frame("frames.map"), odom: j.frame("frames.odom"), base: j.frame("frames.base"),
		externalOdom: j.frame("tf.odom_to_base") == "external", mapToOdom: j.Params.Get("tf.map_to_odom") == "true",
		static: staticTree{},
	}
}

// ignores reports whether a topic need not be read at all.
func (r *recordedTF) ignores(t bag.Topic) bool { return isTF(t) && !t.IsStaticTF() && !r.externalOdom }

func (r *recordedTF) isRival(m msgs.TransformStamped) bool {
	parent := frameID(m.FrameID)
	return frameID(m.ChildFrameID) == r.odom || parent == r.mapFrame || parent == r.odom && !r.externalOdom
}

// withoutRivals returns a message that is valid until the next call. A malformed one is left for the node to count.
func (r *recordedTF) withoutRivals(topic bag.Topic, data []byte) []byte {
	if msgs.Decode(data, &r.message) != nil {
		return data
	}
	r.message.Transforms = slices.DeleteFunc(r.message.Transforms, r.isRival)
	if topic.IsStaticTF() {
		for i := range r.message.Transforms {
			if m := &r.message.Transforms[i]; frameID(m.FrameID) != r.odom {
				r.static.add(m, absolute(topic.Name) != "/tf_static")
			}
		}
	}
	r.encoded = msgs.Append(r.encoded[:0], &r.message)
	return r.encoded
}

// publishSmoothedTF gives the /tf that the node leaves out when it smooths. A smoothed track has no jumps for
// map→odom to take up, so odom is the map. Where odom→base is another node's, the robot hangs from the map itself.
func (r *run) publishSmoothedTF(e *node.Estimate) {
	tf := r.tf
	if _, hasDatum := r.node.Datum(); hasDatum && math.IsNaN(e.Latitude) {
		return // a transform has no covariance with which to say that its place in the map is unknown
	}
	tf.message.Transforms = tf.message.Transforms[:0]
	add := func(parent, child string, p pose) {
		tf.message.Transforms = append(tf.message.Transforms, msgs.TransformStamped{
			Header: msgs.Header{Stamp: e.Odometry.Stamp, FrameID: parent}, ChildFrameID: child,
			Translation: msgs.Vector3(p.translation), Rotation: msgs.Quaternion(p.rotation.Quat()),
		})
	}
	parent := tf.odom
	if tf.externalOdom {
		parent = tf.mapFrame
	} else if tf.mapToOdom {
		add(tf.mapFrame, tf.odom, identity())
	}
	top, baseInTop := tf.static.root(tf.base)
	add(parent, top, poseOf(&e.Odometry).then(baseInTop.inverse()))
	r.encoded = msgs.Append(r.encoded[:0], &tf.message)
	r.publish(bag.Topic{Name: "/tf", Type: tf.message.Type()}, e.Odometry.Stamp.SinceEpoch(), r.encoded)
}
