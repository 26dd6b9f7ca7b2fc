//go:build !noasm

#include "textflag.h"

// HORNER takes one more term of the series in Y3, for the argument in Y1.
#define HORNER(k) \
	VBROADCASTSD (8*k)(R11), Y4; \
	VFMADD213PD  Y4, Y1, Y3

// func logisticAVX2(n int, slope, curvature, t, y, w, table *float64)
// n is a positive multiple of four. The twin is logisticGo.
TEXT ·logisticAVX2(SB), NOSPLIT, $0-56
	MOVQ         n+0(FP), CX
	MOVQ         slope+8(FP), DI
	MOVQ         curvature+16(FP), R8
	MOVQ         t+24(FP), SI
	MOVQ         y+32(FP), R9
	MOVQ         w+40(FP), R10
	MOVQ         table+48(FP), R11
	VBROADCASTSD (R11), Y14        // the sign bit
	VBROADCASTSD 8(R11), Y13
	VBROADCASTSD 16(R11), Y12
	VBROADCASTSD 24(R11), Y11
	VBROADCASTSD 32(R11), Y10
	VBROADCASTSD 40(R11), Y9
	VBROADCASTSD 144(R11), Y8      // one
	XORL         AX, AX

four:
	VMOVUPD      (R9)(AX*8), Y7
	VMULPD       (SI)(AX*8), Y7, Y0 // the margin
	VORPD        Y14, Y0, Y1
	VMAXPD       Y1, Y13, Y1        // x, or NaN
	VMOVAPD      Y11, Y2
	VFMADD231PD  Y12, Y1, Y2
	VSUBPD       Y11, Y2, Y4        // k
	VFNMADD231PD Y10, Y4, Y1
	VFNMADD231PD Y9, Y4, Y1         // r
	VBROADCASTSD 48(R11), Y3
	HORNER(7)
	HORNER(8)
	HORNER(9)
	HORNER(10)
	HORNER(11)
	HORNER(12)
	HORNER(13)
	HORNER(14)
	HORNER(15)
	HORNER(16)
	HORNER(17)
	VFMADD213PD  Y8, Y1, Y3
	VFMADD213PD  Y8, Y1, Y3
	VPSLLQ       $52, Y2, Y2
	VPADDQ       Y8, Y2, Y2         // 2^k
	VMULPD       Y2, Y3, Y3         // e
	VADDPD       Y8, Y3, Y4
	VDIVPD       Y4, Y8, Y4         // the probability of the likelier label
	VMULPD       Y4, Y3, Y3         // and of the other
	VBLENDVPD    Y0, Y4, Y3, Y5
	VMOVUPD      (R10)(AX*8), Y6
	VMULPD       Y4, Y3, Y3
	VMULPD       Y6, Y3, Y3
	VMOVUPD      Y3, (R8)(AX*8)
	VMULPD       Y6, Y7, Y7
	VXORPD       Y14, Y7, Y7
	VMULPD       Y5, Y7, Y7
	VMOVUPD      Y7, (DI)(AX*8)
	ADDQ         $4, AX
	CMPQ         AX, CX
	JLT          four
	VZEROUPPER
	RET
