//go:build !noasm

#include "textflag.h"

// func rotateAVX2(x, y []float64, c, s float64)
// The length is a positive multiple of four.
TEXT ·rotateAVX2(SB), NOSPLIT, $0-64
	MOVQ         x_base+0(FP), SI
	MOVQ         x_len+8(FP), CX
	MOVQ         y_base+24(FP), DI
	VBROADCASTSD c+48(FP), Y14
	VBROADCASTSD s+56(FP), Y13
	XORL         AX, AX

four:
	VMOVUPD (SI)(AX*8), Y0
	VMOVUPD (DI)(AX*8), Y1
	VMULPD  Y14, Y0, Y2
	VMULPD  Y13, Y1, Y3
	VMULPD  Y14, Y1, Y1
	VMULPD  Y13, Y0, Y0
	VADDPD  Y3, Y2, Y2
	VSUBPD  Y0, Y1, Y1
	VMOVUPD Y2, (SI)(AX*8)
	VMOVUPD Y1, (DI)(AX*8)
	ADDQ    $4, AX
	CMPQ    AX, CX
	JLT     four
	VZEROUPPER
	RET
