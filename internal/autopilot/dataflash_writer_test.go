package autopilot

import "math"

type flashFile struct {
	data []byte
	ids  map[string]uint8
}

func newFlash() *flashFile {
	f := &flashFile{ids: map[string]uint8{}}
	f.define(128, "FMT", 89, "BBnNZ", "Type,Length,Name,Format,Columns")
	return f
}

func (f *flashFile) define(id uint8, name string, size uint8, letters, labels string) {
	f.ids[name] = id
	f.put("FMT", record{id, size}.text(name, 4).text(letters, 16).text(labels, 64))
}

func (f *flashFile) put(name string, fields record) {
	f.data = append(append(f.data, 0xA3, 0x95, f.ids[name]), fields...)
}

func (f *flashFile) parameter(name string, value float32) {
	f.put("PARM", at(1).text(name, 16).f32(value))
}

func flashIMU(us int64, instance, healthy uint8) record {
	return at(us).u8(instance).f32(0.1, 0.2, 0.3, 1, 2, -9.8+float32(instance), 45).u8(healthy, 1)
}

// imuFlash has only an IMU, with count samples at 100 Hz from 1 s on.
func imuFlash(count int) *flashFile {
	f := newFlash()
	f.define(1, "IMU", 42, "QBfffffffBB", "TimeUS,I,GyrX,GyrY,GyrZ,AccX,AccY,AccZ,T,GH,AH")
	for i := range int64(count) {
		f.put("IMU", flashIMU(1_000_000+10_000*i, 0, 1))
	}
	return f
}

func (f *flashFile) defineGPS() {
	f.define(2, "GPS", 44, "QBBIHLLefffB", "TimeUS,I,Status,GMS,GWk,Lat,Lng,Alt,Spd,GCrs,VZ,U")
}

// fix is 100 s into GPS week 2300 at boot.
func (f *flashFile) fix(us int64, instance, used uint8) {
	f.put("GPS", at(us).u8(instance, 6).i32(100_000+int32(us/1000)).u16(2300).
		i32(475_000_000+10_000_000*int32(instance), -82_500_000, 40_000).f32(10, 30, 6).u8(used))
}

func hundredthsOfDegree(radians float64) int { return int(math.Round(radians * 18000 / math.Pi)) }

// currentFlash has the layouts of ArduPilot 4, with two IMUs and two receivers, of which the second is in use.
func currentFlash(steps int) *flashFile {
	f := imuFlash(0)
	f.defineGPS()
	f.define(3, "GPA", 23, "QBCCCBf", "TimeUS,I,HAcc,VAcc,SAcc,VV,Und")
	f.define(4, "MAG", 19, "QBhhhB", "TimeUS,I,MagX,MagY,MagZ,Health")
	f.define(5, "BARO", 16, "QBf", "TimeUS,Inst,Press")
	f.define(6, "ATT", 17, "QccC", "TimeUS,Roll,Pitch,Yaw")
	f.define(7, "POS", 21, "QLLg", "TimeUS,Lat,Lng,Alt")
	f.define(8, "PARM", 31, "QNf", "TimeUS,Name,Value")
	f.define(9, "FMTU", 44, "QBNN", "TimeUS,FmtType,UnitIds,MultIds")
	f.put("FMTU", at(1).u8(5).text("s#P", 16).text("F-0", 16))
	f.put("FMTU", at(1).u8(6).text("sddh", 16).text("FBBB", 16))
	f.parameter("GPS1_POS_X", 9)
	f.parameter("GPS2_POS_X", 1)
	f.parameter("GPS_POS2_Y", 0.25)
	f.parameter("INS_POS1_Z", 0.5)
	for i := range int64(steps) {
		us := 1_000_000 + 200_000*i
		for instance := range uint8(2) {
			f.fix(us, instance, instance)
			f.put("IMU", flashIMU(us, instance, 1))
			f.put("GPA", at(us).u8(instance).u16(200).u16(300).u16(50).u8(uint8(min(i, 1))).f32(-48))
			f.put("BARO", at(us+int64(instance)).u8(instance).f32(96000+float32(instance)))
		}
		f.put("MAG", at(us).u8(0).u16(200).u16(100).u16(400).u8(uint8(min(i, 1))))
		f.put("ATT", at(us).u16(hundredthsOfDegree(bank)).u16(hundredthsOfDegree(climb)).u16(hundredthsOfDegree(bearing)))
		f.put("POS", at(us).i32(472_500_000, -85_000_000).u16(0x5E44)) // 401 as a half float
	}
	return f
}

// oldFlash has the layouts of ArduPilot 3.2, with times in ms, and a name for each instance. It is from March 2015.
func oldFlash() *flashFile {
	f := newFlash()
	f.define(130, "GPS", 42, "BIHLLeeEefI", "Status,TimeMS,Week,Lat,Lng,RelAlt,Alt,Spd,GCrs,VZ,T")
	f.define(131, "IMU", 31, "Iffffff", "TimeMS,GyrX,GyrY,GyrZ,AccX,AccY,AccZ")
	f.define(132, "IMU2", 31, "Iffffff", "TimeMS,GyrX,GyrY,GyrZ,AccX,AccY,AccZ")
	for i := range int32(3) {
		ms := 1000 + 200*i
		f.put("IMU2", record{}.i32(ms).f32(7, 7, 7, 7, 7, 7))
		f.put("IMU", record{}.i32(ms).f32(0.1, 0.2, 0.3, 1, 2, -9.8))
		f.put("GPS", record{3}.i32(100_000+ms).u16(1834).i32(475_000_000, -82_500_000, 100, 40_000, 1000, 3000).f32(6).i32(ms))
	}
	return f
}
