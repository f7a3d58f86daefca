package autopilot

import "testing"

func fuzz(f *testing.F, seeds ...[]byte) {
	for _, seed := range seeds {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		if l, err := openBytes(data); err == nil {
			keepsPromises(t, l)
		}
	})
}

func FuzzULog(f *testing.F) {
	fuzz(f, imuULog(8).data, oldULog().data, currentULog(2).data, nestedULog(3))
}

func FuzzDataFlash(f *testing.F) {
	fuzz(f, imuFlash(8).data, oldFlash().data, currentFlash(2).data)
}
