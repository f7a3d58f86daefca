package param

import (
	"bytes"

	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
)

// asUTF8 decodes a file as editors save it. YAML starts with an ASCII character or a byte-order
// mark, so the first bytes tell the encoding. Every valid key and value is ASCII, so a legacy code
// page can only touch comments, and its bytes need no more than to be made harmless.
func asUTF8(data []byte) []byte {
	head := [4]byte{1, 1, 1, 1}
	copy(head[:], data)
	saved := unicode.UTF8BOM
	switch {
	case head[0] == 0 && head[1] == 0:
		saved = utf32.UTF32(utf32.BigEndian, utf32.UseBOM)
	case head[2] == 0 && head[3] == 0:
		saved = utf32.UTF32(utf32.LittleEndian, utf32.UseBOM)
	case head[0] == 0 || head[0] == 0xfe:
		saved = unicode.UTF16(unicode.BigEndian, unicode.UseBOM)
	case head[1] == 0 || head[0] == 0xff:
		saved = unicode.UTF16(unicode.LittleEndian, unicode.UseBOM)
	}
	if decoded, err := saved.NewDecoder().Bytes(data); err == nil {
		data = decoded
	}
	// Text pasted from a web page brings no-break spaces.
	return bytes.ReplaceAll(data, []byte("\u00a0"), []byte(" "))
}
