//go:build !amd64 || purego

package kernel

func multiplyVectors[R Row](*[3]R, []Column, []R, int) bool { return false }

func multiplyTVectors[R Row](*[3][4]float64, []Column, *[3]R) bool { return false }

func mirrorVectors[R Row]([]R, int) bool { return false }

func downdateVectors[R Row]([]R, *[3]R, uint64) bool { return false }
