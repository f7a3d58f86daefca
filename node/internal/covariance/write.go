package covariance

import (
	"github.com/ct-eskf/ct_eskf/core/lie"
	"github.com/ct-eskf/ct_eskf/core/nav"
)

// Negligible is a variance, in m² or rad², that is as good as zero but keeps a matrix invertible.
const Negligible = 1e-6

// RowMajor6 lays a covariance out as ROS does, exactly symmetric.
func RowMajor6(c *nav.Covariance6, out *[36]float64) {
	l, x, a := &c.Linear, &c.Cross, &c.Angular
	// By rows, since a literal of the whole would be built apart and then copied.
	out[0], out[1], out[2], out[3], out[4], out[5] = l.X.X, l.Y.X, l.Z.X, x.X.X, x.X.Y, x.X.Z
	out[6], out[7], out[8], out[9], out[10], out[11] = l.Y.X, l.Y.Y, l.Z.Y, x.Y.X, x.Y.Y, x.Y.Z
	out[12], out[13], out[14], out[15], out[16], out[17] = l.Z.X, l.Z.Y, l.Z.Z, x.Z.X, x.Z.Y, x.Z.Z
	out[18], out[19], out[20], out[21], out[22], out[23] = x.X.X, x.Y.X, x.Z.X, a.X.X, a.Y.X, a.Z.X
	out[24], out[25], out[26], out[27], out[28], out[29] = x.X.Y, x.Y.Y, x.Z.Y, a.Y.X, a.Y.Y, a.Z.Y
	out[30], out[31], out[32], out[33], out[34], out[35] = x.X.Z, x.Y.Z, x.Z.Z, a.Z.X, a.Z.Y, a.Z.Z
}

// RowMajor3 lays a covariance out likewise.
func RowMajor3(m lie.Mat3) [9]float64 {
	return [9]float64{m.X.X, m.Y.X, m.Z.X, m.Y.X, m.Y.Y, m.Z.Y, m.Z.X, m.Z.Y, m.Z.Z}
}

// Flatten makes height, roll and pitch independent and as good as certain, as they are in a plane.
func Flatten(c *[36]float64) {
	for i := 2; i <= 4; i++ {
		for j := range 6 {
			c[6*i+j] = 0
			c[6*j+i] = 0
		}
		c[7*i] = Negligible
	}
}

// PositiveDefinite eliminates one variable after another, and sees that each has variance left.
func PositiveDefinite(c *nav.Covariance6) bool {
	l, x, a := &c.Linear, &c.Cross, &c.Angular
	linear, yx, zx, zy := factor(l.X.X, l.Y.X, l.Y.Y, l.Z.X, l.Z.Y, l.Z.Z)
	// The rows of Cross, each less what the variables before it explain:
	first := x.X
	second := x.Y.Sub(first.Scale(yx))
	third := x.Z.Sub(first.Scale(zx)).Sub(second.Scale(zy))
	// Those of Angular, less what the three linear ones explain:
	byFirst, bySecond, byThird := first.Scale(1/linear.X), second.Scale(1/linear.Y), third.Scale(1/linear.Z)
	ax := a.X.Sub(first.Scale(byFirst.X)).Sub(second.Scale(bySecond.X)).Sub(third.Scale(byThird.X))
	ay := a.Y.Sub(first.Scale(byFirst.Y)).Sub(second.Scale(bySecond.Y)).Sub(third.Scale(byThird.Y))
	az := a.Z.Sub(first.Scale(byFirst.Z)).Sub(second.Scale(bySecond.Z)).Sub(third.Scale(byThird.Z))
	angular, _, _, _ := factor(ax.X, ay.X, ay.Y, az.X, az.Y, az.Z)
	return positive(linear) && positive(angular)
}

// factor returns D, and the part of L below its diagonal, for the L·D·Lᵀ that has a lower triangle.
func factor(xx, yx, yy, zx, zy, zz float64) (d lie.Vec3, lyx, lzx, lzy float64) {
	lyx, lzx = yx/xx, zx/xx
	yy -= lyx * yx
	zy -= lzx * yx
	lzy = zy / yy
	return lie.Vec3{X: xx, Y: yy, Z: zz - lzx*zx - lzy*zy}, lyx, lzx, lzy
}

func positive(v lie.Vec3) bool { return v.X > 0 && v.Y > 0 && v.Z > 0 && v.Finite() }
