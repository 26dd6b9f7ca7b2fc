//go:build !noasm

#include "go_asm.h"
#include "textflag.h"

// The contract and the twin are in edges.go.
//
//	SI   the run     DI   Flow       R8   Value      AX  from   Y13  Momentum
//	R11  runs left   R12  Ahead      R10  Next       BX  to     Y14  the sign bits
//	CX   slots left  DX   Capacity   R9   Mobility   R13 slot   Y15  Relaxation

#define VECTOR(from, y, x) VMOVUPS from, y
#define SCALAR(from, y, x) VMOVSS from, x
#define PUTVECTOR(y, x, to) VMOVUPS y, to
#define PUTSCALAR(y, x, to) VMOVSS x, to

#define DIFFER(GET) \
	GET((R8)(AX*4), Y0, X0); \
	GET((R8)(BX*4), Y1, X1); \
	VSUBPS Y0, Y1, Y1

// CLIP takes the change that the flow would like in Y1, and leaves there the one
// that it makes, with the new Ahead less the old Flow in Y7.
#define CLIP(GET, PUT) \
	GET((R12)(R13*4), Y2, X2); \
	GET((DX)(R13*4), Y3, X3); \
	GET((DI)(R13*4), Y8, X8); \
	VADDPS Y2, Y1, Y1; \
	VMINPS Y3, Y1, Y1; \
	VXORPS Y14, Y3, Y3; \
	VMAXPS Y3, Y1, Y1; \
	PUT(Y1, X1, (DI)(R13*4)); \
	VSUBPS Y8, Y1, Y7; \
	VMULPS Y13, Y7, Y7; \
	VADDPS Y1, Y7, Y7; \
	PUT(Y7, X7, (R12)(R13*4)); \
	VSUBPS Y8, Y7, Y7; \
	VSUBPS Y2, Y1, Y1

// CARRY adds a to p[from] and then takes b from p[to]. Idle lanes of the one may
// be live in the other, so each is read just before it is written.
#define CARRY(GET, PUT, p, a, b) \
	GET((p)(AX*4), Y0, X0); \
	VADDPS a, Y0, Y0; \
	PUT(Y0, X0, (p)(AX*4)); \
	GET((p)(BX*4), Y0, X0); \
	VSUBPS b, Y0, Y0; \
	PUT(Y0, X0, (p)(BX*4))

#define PLAIN(GET, PUT) \
	DIFFER(GET); \
	VMULPS Y12, Y1, Y1; \
	CLIP(GET, PUT); \
	CARRY(GET, PUT, R8, Y1, Y1); \
	CARRY(GET, PUT, R10, Y7, Y7)

#define WEIGHTED(GET, PUT) \
	DIFFER(GET); \
	GET((R9)(AX*4), Y4, X4); \
	GET((R9)(BX*4), Y5, X5); \
	VADDPS Y4, Y5, Y6; \
	VDIVPS Y6, Y15, Y6; \
	VMULPS Y6, Y1, Y1; \
	CLIP(GET, PUT); \
	VMULPS Y1, Y4, Y2; \
	VMULPS Y1, Y5, Y3; \
	CARRY(GET, PUT, R8, Y2, Y3); \
	VMULPS Y7, Y4, Y2; \
	VMULPS Y7, Y5, Y3; \
	CARRY(GET, PUT, R10, Y2, Y3)

#define RUNS(EDGE, run, lanes, single, next) \
run: \
	MOVL    (SI), AX; \
	MOVL    4(SI), BX; \
	MOVL    8(SI), CX; \
	CMPL    CX, $1; \
	JEQ     single; \
	PCALIGN $32; \
lanes: \
	EDGE(VECTOR, PUTVECTOR); \
	ADDQ    $8, AX; \
	ADDQ    $8, BX; \
	ADDQ    $8, R13; \
	SUBL    $8, CX; \
	JNE     lanes; \
	JMP     next; \
single: \
	EDGE(SCALAR, PUTSCALAR); \
	INCQ    R13; \
next: \
	ADDQ    $12, SI; \
	DECQ    R11; \
	JNE     run; \
	VZEROUPPER

// func relaxEdgesAVX2(runs []Run, e *Edges)
TEXT ·relaxEdgesAVX2(SB), NOSPLIT, $0-32
	MOVQ         runs_base+0(FP), SI
	MOVQ         runs_len+8(FP), R11
	MOVQ         e+24(FP), AX
	MOVQ         Edges_Flow(AX), DI
	MOVQ         Edges_Ahead(AX), R12
	MOVQ         Edges_Capacity(AX), DX
	MOVQ         Edges_Value(AX), R8
	MOVQ         Edges_Next(AX), R10
	MOVQ         Edges_Mobility(AX), R9
	VBROADCASTSS Edges_Momentum(AX), Y13
	VBROADCASTSS Edges_Relaxation(AX), Y15
	MOVL         $0x3f000000, AX // a half
	VMOVD        AX, X12
	VBROADCASTSS X12, Y12
	VMULPS       Y15, Y12, Y12
	XORL         R13, R13
	VPCMPEQD     Y14, Y14, Y14
	VPSLLD       $31, Y14, Y14
	TESTQ        R9, R9
	JNE          weighted
	RUNS(PLAIN, plain, plainLanes, plainSingle, plainNext)
	RET
	RUNS(WEIGHTED, weighted, weightedLanes, weightedSingle, weightedNext)
	RET
