package tablelog

import (
	"bufio"
	"encoding/binary"
	"errors"
	"io"
	"math"
	"strconv"
	"strings"
)

// i2Nav's files have no titles. These stand in, each with its unit after a colon. The IMU's axes are forward, right and down.
const (
	i2NavIMU    = "sow:s dtheta_x:rad dtheta_y:rad dtheta_z:rad dvel_x:m/s dvel_y:m/s dvel_z:m/s"
	i2NavGNSS   = "sow:s latitude:deg longitude:deg altitude:m sigma_north:m sigma_east:m sigma_down:m"
	i2NavWheels = "sow:s wheel_speed_left:m/s wheel_speed_right:m/s"

	i2NavWidth = 7
)

func i2NavColumns(titles string) (columns []Column) {
	for title := range strings.FieldsSeq(titles) {
		name, unit, _ := strings.Cut(title, ":")
		columns = append(columns, Column{Name: name, Unit: unit})
	}
	return columns
}

var errNoHeader error = noData{errors.New("it has no line of titles with a time among them, and is not in i2Nav's format; " +
	"start it with one such as time,gyro_x,gyro_y,gyro_z,accel_x,accel_y,accel_z or time,latitude,longitude,altitude")}

// untitledColumns knows i2Nav's files by what their first two rows hold.
func (l *Log) untitledColumns() ([]Column, error) {
	r := form{}.text(l.section())
	var first [2][]float64
	for i := range first {
		if !r.Next() {
			return nil, errNoHeader
		}
		for column := range r.Cells() {
			value, err := r.Number(column)
			if err != nil {
				return nil, errNoHeader
			}
			first[i] = append(first[i], value)
		}
	}
	switch width := len(first[0]); {
	case width == i2NavWidth && showsGravity(first[0], first[1]):
		return i2NavColumns(i2NavIMU), nil
	case width == i2NavWidth && showsAPlace(first[0], first[1]):
		return i2NavColumns(i2NavGNSS), nil
	case width == 3 && strings.Contains(strings.ToLower(l.name), "odo"): // the steering angles have the same shape
		return i2NavColumns(i2NavWheels), nil
	}
	return nil, errNoHeader
}

// showsGravity reports whether a row's last three values are the increments of velocity since the row before.
func showsGravity(before, row []float64) bool {
	const slowestStep, least, most = 0.1, 5, 15 // s, and m/s²
	step := row[0] - before[0]
	force := math.Sqrt(row[4]*row[4]+row[5]*row[5]+row[6]*row[6]) / step
	return step > 0 && step < slowestStep && force > least && force < most && math.Abs(row[1]) < 1
}

func showsAPlace(before, row []float64) bool {
	const near = 0.01 // degrees
	onEarth := math.Abs(row[1]) <= 90 && math.Abs(row[2]) <= 180 && math.Hypot(row[1], row[2]) > 1
	return onEarth && math.Hypot(row[1]-before[1], row[2]-before[2]) < near && min(row[4], row[5], row[6]) > 0
}

// isBinaryIMU knows i2Nav's IMU file of little-endian doubles, which has the columns of the text.
func isBinaryIMU(head []byte) bool {
	var first [3][i2NavWidth]float64
	_, err := binary.Decode(head, binary.LittleEndian, &first)
	return err == nil && showsGravity(first[0][:], first[1][:]) && showsGravity(first[1][:], first[2][:])
}

type binaryRows struct {
	source *bufio.Reader
	row    [8 * i2NavWidth]byte
	count  int
	err    error
}

func newBinaryRows(source io.Reader) *binaryRows {
	return &binaryRows{source: bufio.NewReaderSize(source, 64<<10)}
}

func (r *binaryRows) Next() bool {
	r.count++
	_, r.err = io.ReadFull(r.source, r.row[:])
	return r.err == nil
}

func (r *binaryRows) Line() int { return r.count }

func (r *binaryRows) Number(column int) (float64, error) {
	return math.Float64frombits(binary.LittleEndian.Uint64(r.row[8*column:])), nil
}

func (r *binaryRows) Cell(column int) string {
	const decimals = 7 // beyond which a double's second of the week is rounding
	value, _ := r.Number(column)
	return strconv.FormatFloat(value, 'f', decimals, 64)
}

func (r *binaryRows) losses() (misfits tally, lastRowCut bool, err error) {
	if lastRowCut = errors.Is(r.err, io.ErrUnexpectedEOF); lastRowCut || errors.Is(r.err, io.EOF) {
		return misfits, lastRowCut, nil
	}
	return misfits, false, r.err
}
