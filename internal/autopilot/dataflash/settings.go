package dataflash

import (
	"bytes"

	"github.com/ct-eskf/ct_eskf/internal/autopilot/reading"
)

// parameters keeps the last value of each lever arm: one that changes in mid-log was being corrected.
func (p *parser) parameters(f *format) decoder {
	nameIn, value := f.textColumn("Name"), f.column("Value")
	return func(m []byte) {
		name := nameIn(m)
		if len(name) == 0 {
			return
		}
		axis, arms, instance := name[len(name)-1], &p.facts.Antennas, 0
		switch string(name[:len(name)-1]) {
		case "GPS_POS1_", "GPS1_POS_": // renamed in 4.6
		case "GPS_POS2_", "GPS2_POS_":
			instance = 1
		case "INS_POS1_", "INS_POS2_", "INS_POS3_":
			arms, instance = &p.facts.IMUs, int(name[len("INS_POS")]-'1')
		default:
			return
		}
		reading.SetAxis(&arms[instance], axis, value.In(m))
	}
}

// units learns which column tells a format's instances apart.
func (p *parser) units(f *format) decoder {
	id, unitsIn := f.column("FmtType"), f.textColumn("UnitIds")
	return func(m []byte) {
		described, index := p.formats[uint8(id.In(m))], bytes.IndexByte(unitsIn(m), '#')
		if described != nil && index >= 0 {
			described.instance = described.columnAt(index)
		}
	}
}

// drops reads the logger's running count of the records that it had no room for.
func (p *parser) drops(f *format) decoder {
	count := f.column("Dp")
	return func(m []byte) { p.dropped = int64(count.In(m)) }
}
