// From GOAMD64=v3 on, the compiler fuses the Go code's multiplications and additions.
//go:build !purego && !amd64.v3

package kernel

import (
	"testing"

	"golang.org/x/sys/cpu"
)

func TestAssemblyGivesTheSameNumbersAsGo(t *testing.T) {
	if !cpu.X86.HasAVX {
		t.Skip("the processor has no AVX")
	}
	for c := range problems {
		vectors, scalars := c.p, c.p
		ran := multiplyVectors((*[3]row)(vectors[c.at:]), c.h, vectors[:c.n], c.n)
		multiplyScalars((*[3]row)(scalars[c.at:]), c.h, scalars[:c.n], c.n)
		if c.n <= mostToMultiply && (!ran || vectors != scalars) {
			t.Errorf("%d states: the products differ", c.n)
		}

		ran = mirrorVectors(vectors[:c.n], c.at)
		mirrorScalars(scalars[:c.n], c.at)
		if c.n <= mostToMultiply && (!ran || vectors != scalars) {
			t.Errorf("%d states: the mirrored rows differ", c.n)
		}

		x, y, z := MultiplyT(c.h, &c.root)
		if wantX, wantY, wantZ := multiplyTScalars(c.h, &c.root); x != wantX || y != wantY || z != wantZ {
			t.Errorf("%d states: the products with a transpose differ", c.n)
		}

		vectors, scalars = c.p, c.p
		ran = downdateVectors(vectors[:c.n], &c.root, c.held)
		downdateScalars(scalars[:c.n], &c.root, c.held)
		if c.n <= mostToDowndate && (!ran || vectors != scalars) {
			t.Errorf("%d states: the downdates differ", c.n)
		}
	}
}
