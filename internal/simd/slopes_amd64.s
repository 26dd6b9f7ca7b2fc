//go:build !noasm

#include "textflag.h"

DATA counts<>+0(SB)/8, $1.0
DATA counts<>+8(SB)/8, $2.0
DATA counts<>+16(SB)/8, $3.0
DATA counts<>+24(SB)/8, $4.0
GLOBL counts<>(SB), RODATA|NOPTR, $32

// FOUR takes the four entries at SI. Y0 becomes their running sums by two
// shifted additions, Y10 carries the sum so far, and Y11 holds their counts. The
// two slopes are left in Y1 and Y0.
#define FOUR \
	VMOVUPD    (SI), Y0; \
	VSUBPD     Y9, Y0, Y0; \
	VPSLLDQ    $8, Y0, Y1; \
	VADDPD     Y1, Y0, Y0; \
	VPERMILPD  $15, Y0, Y1; \
	VPERM2F128 $8, Y1, Y1, Y1; \
	VADDPD     Y1, Y0, Y0; \
	VPERMPD    $0xff, Y0, Y2; \
	VADDPD     Y10, Y0, Y0; \
	VADDPD     Y2, Y10, Y10; \
	VDIVPD     Y11, Y13, Y2; \
	VADDPD     Y14, Y11, Y11; \
	VSUBPD     Y0, Y12, Y1; \
	VADDPD     Y0, Y12, Y0; \
	VMULPD     Y2, Y1, Y1; \
	VMULPD     Y2, Y0, Y0

#define LEAST(y, x) \
	VEXTRACTF128 $1, y, X0; \
	VMINPD       X0, x, x; \
	VPERMILPD    $1, x, X0; \
	VMINSD       X0, x, x

// func slopesAVX2(y *[32]float64, origin, sum, count, radius float64) (next, negLow, high float64)
TEXT ·slopesAVX2(SB), NOSPLIT, $0-64
	MOVQ         y+0(FP), SI
	VBROADCASTSD origin+8(FP), Y9
	VBROADCASTSD sum+16(FP), Y10
	VBROADCASTSD count+24(FP), Y11
	VBROADCASTSD radius+32(FP), Y12
	VBROADCASTSD counts<>+0(SB), Y13
	VBROADCASTSD counts<>+24(SB), Y14
	VADDPD       counts<>(SB), Y11, Y11
	FOUR
	VMOVAPD      Y1, Y7
	VMOVAPD      Y0, Y8
	MOVL         $7, CX

more:
	ADDQ   $32, SI
	FOUR
	VMINPD Y1, Y7, Y7
	VMINPD Y0, Y8, Y8
	DECL   CX
	JNE    more
	LEAST(Y7, X7)
	LEAST(Y8, X8)
	VMOVSD X10, next+40(FP)
	VMOVSD X7, negLow+48(FP)
	VMOVSD X8, high+56(FP)
	VZEROUPPER
	RET
