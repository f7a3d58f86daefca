package fleet

// Family is one way to draw robots. Each has dice of its own, so a change to one leaves the others as they were.
type Family struct {
	Name        string
	Short, Long int // how many robots a short run and a long one take

	draw func(seed uint64) (*Robot, error)
}

// Draw returns the robot of a seed.
func (f Family) Draw(seed uint64) (*Robot, error) {
	r, err := f.draw(seed)
	if err != nil {
		return nil, err
	}
	r.Family = f.Name
	return r, nil
}

// Mixed names the family of every kind of vehicle, on smooth drives of four minutes.
const Mixed = "mixed"

// Families returns them all, given the folder of sim.MotionFiles. Where that lacks a robot's file, drawing it gives fs.ErrNotExist.
func Families(physicsFolder string) []Family {
	scripted := func(draw func(uint64) *Robot) func(uint64) (*Robot, error) {
		return func(seed uint64) (*Robot, error) { return draw(seed), nil }
	}
	return []Family{
		{Mixed, 100, 2000, scripted(Draw)},
		{"physics", 12, 240, readOnce(physicsFolder).draw},
		{"rows", 6, 100, scripted(drawRow)},
		{"stops", 6, 100, scripted(drawStop)},
		{"shaking", 10, 200, scripted(drawShaking)},
		{"smoothing", 10, 200, scripted(drawSmoothing)},
		{"pairs", 10, 300, scripted(drawPair)},
		{"days", 0, 4, scripted(drawDay)},
	}
}

// The streams of their dice.
const (
	physicsDice = 5000 + iota
	rowDice
	stopDice
	shakingDice
	smoothingDice
	dayDice
	pairDice
)
