package bag

import (
	"bytes"
	"math/rand/v2"
	"testing"

	"github.com/foxglove/mcap/go/mcap"

	"github.com/ct-eskf/ct_eskf/internal/check"
)

func TestTheHeadOfAMessageOverTheLimitIsRead(t *testing.T) {
	image := make([]byte, maxMessage+1000)
	_, _ = rand.NewChaCha8([32]byte{}).Read(image[4 : 1<<20])
	plain, packed := []Message{{0, 1000, image}}, []Message{{0, 1000, compressed(image)}}
	for name, data := range map[string][]byte{
		"a.mcap":      asMCAP(t, plain, chunked(mcap.CompressionNone)),
		"a.db3":       asSQLite(t, plain, 1),
		"message.db3": asSQLite(t, packed, 1),
		"a.bag":       ros1Writer{connections: []Topic{{"/a", "sensor_msgs/Image"}}, compression: "none", perChunk: 1}.write(t, plain),
	} {
		b, err := Open(t.Context(), files{name: data}.folder(t))
		check.NoError(t, err)
		var head []byte
		check.NoError(t, b.ReadHeads(b.Topics, func(m Message) error {
			head = bytes.Clone(m.Data)
			return nil
		}))
		check.NoError(t, b.Close())
		if len(head) < 1000 || len(head) > 1<<20 || !bytes.HasPrefix(image, head) {
			t.Errorf("%s: %d bytes, which are not the message's head", name, len(head))
		}
	}
}
