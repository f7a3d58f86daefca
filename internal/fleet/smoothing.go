package fleet

// drawSmoothing gives any vehicle a receiver that low-passes its whole output.
func drawSmoothing(seed uint64) *Robot {
	r, d := newRobot(seed, smoothingDice)
	r.drawVehicle(d, vehicles)
	r.drawSensors(d, imuRates...)
	r.ReceiverLag = d.between(0.2, 1)
	r.describe("GNSS low-passed over %.2f s", r.ReceiverLag)
	r.mayFail(d)
	return r
}
