//go:build !noasm

#include "textflag.h"

// HORNER takes one more term of the series in Y3, for the argument in Y1.
#define HORNER(k) \
	VBROADCASTSD (8*k)(R11), Y4; \
	VFMADD213PD  Y4, Y1, Y3

// CONSTANTS loads what EXP needs from the table at R11. Y8 is one.
#define CONSTANTS \
	VBROADCASTSD 8(R11), Y13;  \
	VBROADCASTSD 16(R11), Y12; \
	VBROADCASTSD 24(R11), Y11; \
	VBROADCASTSD 32(R11), Y10; \
	VBROADCASTSD 40(R11), Y9;  \
	VBROADCASTSD 144(R11), Y8

// EXP sets Y3 = e^x = 2^k·e^r, for the x in Y1, which becomes r. It keeps a NaN, and
// overwrites Y2 and Y4.
#define EXP \
	VMAXPD       Y1, Y13, Y1;  \
	VMOVAPD      Y11, Y2;      \
	VFMADD231PD  Y12, Y1, Y2;  \
	VSUBPD       Y11, Y2, Y4;  \
	VFNMADD231PD Y10, Y4, Y1;  \
	VFNMADD231PD Y9, Y4, Y1;   \
	VBROADCASTSD 48(R11), Y3;  \
	HORNER(7);                 \
	HORNER(8);                 \
	HORNER(9);                 \
	HORNER(10);                \
	HORNER(11);                \
	HORNER(12);                \
	HORNER(13);                \
	HORNER(14);                \
	HORNER(15);                \
	HORNER(16);                \
	HORNER(17);                \
	VFMADD213PD  Y8, Y1, Y3;   \
	VFMADD213PD  Y8, Y1, Y3;   \
	VPSLLQ       $52, Y2, Y2;  \
	VPADDQ       Y8, Y2, Y2;   \
	VMULPD       Y2, Y3, Y3

// func expAVX2(n int, dst, x, table *float64)
// n is a positive multiple of four. The twin is expGo.
TEXT ·expAVX2(SB), NOSPLIT, $0-32
	MOVQ         n+0(FP), CX
	MOVQ         dst+8(FP), DI
	MOVQ         x+16(FP), SI
	MOVQ         table+24(FP), R11
	CONSTANTS
	VBROADCASTSD 152(R11), Y14
	XORL         AX, AX

four:
	VMINPD  (SI)(AX*8), Y14, Y1
	EXP
	VMOVUPD Y3, (DI)(AX*8)
	ADDQ    $4, AX
	CMPQ    AX, CX
	JLT     four
	VZEROUPPER
	RET

// func logisticAVX2(n int, slope, curvature, t, y, table *float64)
// n is a positive multiple of four. The twin is logisticGo.
TEXT ·logisticAVX2(SB), NOSPLIT, $0-48
	MOVQ         n+0(FP), CX
	MOVQ         slope+8(FP), DI
	MOVQ         curvature+16(FP), R8
	MOVQ         t+24(FP), SI
	MOVQ         y+32(FP), R9
	MOVQ         table+40(FP), R11
	CONSTANTS
	VBROADCASTSD (R11), Y14        // the sign bit
	XORL         AX, AX

four:
	VMOVUPD   (R9)(AX*8), Y7
	VMULPD    (SI)(AX*8), Y7, Y0 // the margin
	VORPD     Y14, Y0, Y1
	EXP
	VADDPD    Y8, Y3, Y4
	VDIVPD    Y4, Y8, Y4         // the probability of the likelier label
	VMULPD    Y4, Y3, Y3         // and of the other
	VBLENDVPD Y0, Y4, Y3, Y5
	VMULPD    Y4, Y3, Y3
	VMOVUPD   Y3, (R8)(AX*8)
	VXORPD    Y14, Y7, Y7
	VMULPD    Y5, Y7, Y7
	VMOVUPD   Y7, (DI)(AX*8)
	ADDQ      $4, AX
	CMPQ      AX, CX
	JLT       four
	VZEROUPPER
	RET
