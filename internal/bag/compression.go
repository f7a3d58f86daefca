package bag

import (
	"bytes"
	"compress/bzip2"
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"

	"github.com/klauspost/compress/zstd"
	"github.com/pierrec/lz4/v4"
)

var zstdMagic = []byte{0x28, 0xb5, 0x2f, 0xfd}

// decompressor streams, so that it yields the start of a cut input and trusts no stated size.
type decompressor struct {
	zstd    *zstd.Decoder
	lz4     *lz4.Reader
	payload bytes.Buffer
}

func (d *decompressor) reader(format string, compressed io.Reader) (r io.Reader, err error) {
	switch format {
	case "bz2":
		return bzip2.NewReader(compressed), nil
	case "lz4":
		if d.lz4 == nil {
			d.lz4 = lz4.NewReader(nil)
		}
		d.lz4.Reset(compressed)
		return d.lz4, nil
	case "zstd":
		if d.zstd == nil {
			d.zstd, err = zstd.NewReader(compressed, zstd.WithDecoderConcurrency(1), zstd.WithDecoderMaxWindow(128<<20))
			return d.zstd, err
		}
		return d.zstd, d.zstd.Reset(compressed)
	}
	return nil, fmt.Errorf("unknown compression %q", format)
}

// message undoes rosbag2's compression of single payloads. CDR never starts with zstd's magic.
// A damaged payload comes back short, and so fails to decode like any other.
func (d *decompressor) message(data []byte, keep int) []byte {
	if !bytes.HasPrefix(data, zstdMagic) {
		return data
	}
	d.payload.Reset()
	if r, err := d.reader("zstd", bytes.NewReader(data)); err == nil {
		_, _ = d.payload.ReadFrom(io.LimitReader(r, int64(keep)))
	}
	return d.payload.Bytes()
}

func (d *decompressor) close() {
	if d.zstd != nil {
		d.zstd.Close()
	}
}

func (b *Bag) decompressFile(ctx context.Context, path string, damaged func(string)) (string, error) {
	file, err := os.Open(path)
	if err != nil {
		return "", err
	}
	defer file.Close()
	var d decompressor
	defer d.close()
	r, err := d.reader("zstd", file)
	if err != nil {
		return "", err
	}
	plain, err := b.spill(ctx, r, "")
	var disk *fs.PathError
	if err != nil && !errors.As(err, &disk) && !errors.Is(err, errLimit) && ctx.Err() == nil {
		damaged(cutShort)
		return plain, nil
	}
	return plain, err
}

// spill copies r to a temporary file, named for the data file being opened.
func (b *Bag) spill(ctx context.Context, r io.Reader, suffix string) (path string, err error) {
	defer func() {
		if disk := new(fs.PathError); errors.As(err, &disk) {
			err = fmt.Errorf("%w; set TMPDIR to a folder with room for the unpacked bag", err)
		}
	}()
	if b.scratch == "" {
		if b.scratch, err = os.MkdirTemp("", "cteskf-"); err != nil {
			return "", err
		}
	}
	path = filepath.Join(b.scratch, fmt.Sprint(len(b.files), suffix))
	file, err := os.Create(path)
	if err != nil {
		return "", err
	}
	const piece = 16 << 20
	for size := int64(0); err == nil; size += piece {
		if size >= maxDecompressed {
			err = fmt.Errorf("%w of %d GiB once decompressed; unpack it with zstd -d", errLimit, maxDecompressed>>30)
		} else if err = ctx.Err(); err == nil {
			_, err = io.CopyN(file, r, piece)
		}
	}
	if errors.Is(err, io.EOF) {
		err = nil
	}
	return path, errors.Join(err, file.Close())
}
