//go:build !noasm

#include "go_asm.h"
#include "textflag.h"

// The contracts and the twins are in chains.go.

#define LT $0x11
#define LE $0x12
#define GE $0x1d
#define GT $0x1e

// CHOOSE sets dst = value in the lanes where a compares to b as asked.
#define CHOOSE(a, how, b, value, dst) \
	VCMPPD    how, b, a, Y9; \
	VBLENDVPD Y9, value, dst, dst

// NOTE shifts the four comparisons of a to b into mask.
#define NOTE(a, how, b, mask) \
	VCMPPD    how, b, a, Y9; \
	VMOVMSKPD Y9, AX; \
	SHLQ      $4, mask; \
	ORQ       AX, mask

// func reachAVX2(r *Range, l *Link, n int, m *Moves)
TEXT ·reachAVX2(SB), NOSPLIT, $0-32
	MOVQ m+24(FP), AX
	MOVQ Moves_Up(AX), R12
	MOVQ Moves_UpWith(AX), R13
	MOVQ Moves_Down(AX), R14
	MOVQ Moves_DownWith(AX), R15

	MOVQ         r+0(FP), DI
	MOVQ         l+8(FP), AX
	MOVQ         n+16(FP), CX
	MOVQ         Link_Grad(AX), SI
	MOVQ         Link_L1(AX), BX
	MOVQ         Link_Tie(AX), DX
	MOVQ         Link_Lower(AX), R8
	MOVQ         Link_Upper(AX), R9
	MOVQ         Link_X(AX), R10
	MOVQ         Link_Next(AX), R11
	VBROADCASTSD Link_Scale(AX), Y15
	VBROADCASTSD Link_Slack(AX), Y14

	VXORPD   Y13, Y13, Y13 // 0
	VPCMPEQQ Y12, Y12, Y12
	VPSLLQ   $52, Y12, Y12 // -Inf
	VSUBPD   Y12, Y13, Y11 // +Inf

four:
	SUBQ $4, CX

	// The entry's subdifferential is [Y1, Y2].
	VMOVUPD (R10)(CX*8), Y0
	VMOVUPD (BX)(CX*8), Y2
	VSUBPD  Y2, Y13, Y1
	CHOOSE(Y0, GT, Y13, Y2, Y1)
	CHOOSE(Y0, LT, Y13, Y1, Y2)
	VMOVUPD (R8)(CX*8), Y3
	VMOVUPD (R9)(CX*8), Y4
	CHOOSE(Y0, LE, Y3, Y12, Y1)
	CHOOSE(Y0, LT, Y3, Y12, Y2)
	CHOOSE(Y0, GE, Y4, Y11, Y2)
	CHOOSE(Y0, GT, Y4, Y11, Y1)

	// The tie's is [Y3, Y4].
	VMOVUPD (R11)(CX*8), Y5
	VMOVUPD (DX)(CX*8), Y4
	VSUBPD  Y4, Y13, Y3
	CHOOSE(Y5, GT, Y0, Y4, Y3)
	CHOOSE(Y5, LT, Y0, Y3, Y4)

	VMULPD (SI)(CX*8), Y15, Y5
	VADDPD Y5, Y1, Y1
	VADDPD Y5, Y2, Y2
	VADDPD Range_Lo(DI)(CX*8), Y1, Y1
	VADDPD Range_Hi(DI)(CX*8), Y2, Y2

	VADDPD Y14, Y2, Y5
	VSUBPD Y14, Y1, Y6
	NOTE(Y5, LT, Y3, R12)
	NOTE(Y2, LT, Y4, R13)
	NOTE(Y6, GT, Y4, R14)
	NOTE(Y1, GT, Y3, R15)

	VMAXPD  Y1, Y3, Y1
	VMAXPD  Y2, Y3, Y2
	VMINPD  Y1, Y4, Y1
	VMINPD  Y2, Y4, Y2
	VMOVUPD Y1, Range_Lo(DI)(CX*8)
	VMOVUPD Y2, Range_Hi(DI)(CX*8)
	TESTQ   CX, CX
	JGT     four

	MOVQ m+24(FP), AX
	MOVQ R12, Moves_Up(AX)
	MOVQ R13, Moves_UpWith(AX)
	MOVQ R14, Moves_Down(AX)
	MOVQ R15, Moves_DownWith(AX)
	VZEROUPPER
	RET

// TERMS adds four terms of a distance to sum.
#define TERMS(offset, sum) \
	VMOVUPD offset(BX)(CX*8), Y2; \
	VSUBPD  offset(DX)(CX*8), Y2, Y2; \
	VMULPD  offset(SI)(CX*8), Y2, Y2; \
	VANDPD  Y3, Y2, Y2; \
	VADDPD  Y2, sum, sum

// func distanceAVX2(w, x, y *float64, n int) float64
TEXT ·distanceAVX2(SB), NOSPLIT, $0-40
	MOVQ     w+0(FP), SI
	MOVQ     x+8(FP), BX
	MOVQ     y+16(FP), DX
	MOVQ     n+24(FP), AX
	XORL     CX, CX
	VXORPD   Y0, Y0, Y0
	VXORPD   Y1, Y1, Y1
	VPCMPEQQ Y3, Y3, Y3
	VPSRLQ   $1, Y3, Y3 // all but the sign

eight:
	TERMS(0, Y0)
	TERMS(32, Y1)
	ADDQ $8, CX
	CMPQ CX, AX
	JLT  eight

	VADDPD       Y1, Y0, Y0
	VEXTRACTF128 $1, Y0, X1
	VADDPD       X1, X0, X0
	VHADDPD      X0, X0, X0
	VMOVSD       X0, ret+32(FP)
	VZEROUPPER
	RET
