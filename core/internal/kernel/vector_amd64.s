//go:build !purego

#include "go_asm.h"
#include "textflag.h"

// A fused multiply-add would round otherwise than the Go code, so there is none.

#define ROW (8*const_States)

// ACCUMULATE adds Y9, Y10 and Y11, times the column's value at an offset, to three sums.
#define ACCUMULATE(offset, a, b, c) \
	VBROADCASTSD (Column_Value+offset)(AX), Y12 \
	VMULPD       Y9, Y12, Y13                   \
	VMULPD       Y10, Y12, Y14                  \
	VMULPD       Y11, Y12, Y12                  \
	VADDPD       Y13, a, a                      \
	VADDPD       Y14, b, b                      \
	VADDPD       Y12, c, c

#define CLEAR(a, b, c) \
	VXORPD a, a, a \
	VXORPD b, b, b \
	VXORPD c, c, c

#define STORE(offset, a, b, c) \
	VMOVUPD a, (offset)(DI)    \
	VMOVUPD b, (offset+32)(DI) \
	VMOVUPD c, (offset+64)(DI)

// func multiplyAVX(product *float64, h *Column, count int, m *float64, last int)
TEXT ·multiplyAVX(SB), NOSPLIT, $0-40
	MOVQ product+0(FP), DI
	MOVQ m+24(FP), SI
	MOVQ last+32(FP), DX
	LEAQ (SI)(DX*8), SI
	LEAQ (DI)(DX*8), DI

	// The first columns come last, since the stores of a mirror before may still be under way there.
twelveColumns:
	CLEAR(Y0, Y1, Y2)
	CLEAR(Y3, Y4, Y5)
	CLEAR(Y6, Y7, Y8)
	MOVQ h+8(FP), AX
	MOVQ count+16(FP), CX

term:
	IMUL3Q  $ROW, Column_State(AX), BX
	VMOVUPD (SI)(BX*1), Y9
	VMOVUPD 32(SI)(BX*1), Y10
	VMOVUPD 64(SI)(BX*1), Y11
	ACCUMULATE(0, Y0, Y1, Y2)
	ACCUMULATE(8, Y3, Y4, Y5)
	ACCUMULATE(16, Y6, Y7, Y8)
	ADDQ    $Column__size, AX
	DECQ    CX
	JNZ     term

	STORE(0, Y0, Y1, Y2)
	STORE(ROW, Y3, Y4, Y5)
	STORE(2*ROW, Y6, Y7, Y8)
	SUBQ $96, SI
	SUBQ $96, DI
	SUBQ $12, DX
	JGE  twelveColumns
	VZEROUPPER
	RET

// func multiplyTAVX(columns *[3][4]float64, h *Column, count int, m *float64)
TEXT ·multiplyTAVX(SB), NOSPLIT, $0-32
	MOVQ h+8(FP), AX
	MOVQ count+16(FP), CX
	MOVQ m+24(FP), SI
	CLEAR(Y0, Y1, Y2)

term:
	// The value was lately stored number by number, and a wider load would wait for those stores.
	VMOVSD       Column_Value(AX), X3
	VMOVHPD      (Column_Value+8)(AX), X3, X3
	VMOVSD       (Column_Value+16)(AX), X4
	VINSERTF128  $1, X4, Y3, Y3
	MOVQ         Column_State(AX), BX
	VBROADCASTSD (SI)(BX*8), Y4
	VBROADCASTSD ROW(SI)(BX*8), Y5
	VBROADCASTSD (2*ROW)(SI)(BX*8), Y6
	VMULPD       Y3, Y4, Y4
	VMULPD       Y3, Y5, Y5
	VMULPD       Y3, Y6, Y6
	VADDPD       Y4, Y0, Y0
	VADDPD       Y5, Y1, Y1
	VADDPD       Y6, Y2, Y2
	ADDQ         $Column__size, AX
	DECQ         CX
	JNZ          term

	MOVQ columns+0(FP), DI
	STORE(0, Y0, Y1, Y2)
	VZEROUPPER
	RET

// func mirrorAVX(columns, rows *float64, n int)
TEXT ·mirrorAVX(SB), NOSPLIT, $0-24
	MOVQ columns+0(FP), DI
	MOVQ rows+8(FP), SI
	MOVQ n+16(FP), CX

row:
	VMOVSD  (SI), X0
	VMOVHPD ROW(SI), X0, X0
	MOVQ    (2*ROW)(SI), AX
	VMOVUPD X0, (DI)
	MOVQ    AX, 16(DI)
	ADDQ    $8, SI
	ADDQ    $ROW, DI
	DECQ    CX
	JNZ     row
	RET

// func downdateAVX(p *float64, n int, root, free *float64, held uint64)
TEXT ·downdateAVX(SB), NOSPLIT, $0-40
	MOVQ p+0(FP), DI
	MOVQ n+8(FP), DX
	MOVQ root+16(FP), R8
	MOVQ free+24(FP), R9
	MOVQ held+32(FP), R10
	XORQ CX, CX           // the row

row:
	VBROADCASTSD (R8)(CX*8), Y0
	VBROADCASTSD ROW(R8)(CX*8), Y1
	VBROADCASTSD (2*ROW)(R8)(CX*8), Y2
	MOVQ         R8, SI
	BTQ          CX, R10
	CMOVQCS      R9, SI
	XORQ         AX, AX                // the column

fourColumns:
	VMULPD  (SI)(AX*8), Y0, Y3
	VMULPD  ROW(SI)(AX*8), Y1, Y4
	VMULPD  (2*ROW)(SI)(AX*8), Y2, Y5
	VADDPD  Y4, Y3, Y3
	VADDPD  Y5, Y3, Y3
	VMOVUPD (DI)(AX*8), Y6
	VSUBPD  Y3, Y6, Y6
	VMOVUPD Y6, (DI)(AX*8)
	ADDQ    $4, AX
	CMPQ    AX, DX
	JL      fourColumns

	ADDQ $ROW, DI
	INCQ CX
	CMPQ CX, DX
	JL   row
	VZEROUPPER
	RET
