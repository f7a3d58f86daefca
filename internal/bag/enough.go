package bag

import "errors"

// ErrEnough is what a visitor returns to end a read early.
var ErrEnough = errors.New("no more is wanted")

// UnlessEnough returns a read's error, or nil if its visitor ended it with ErrEnough.
func UnlessEnough(err error) error {
	if errors.Is(err, ErrEnough) {
		return nil
	}
	return err
}
