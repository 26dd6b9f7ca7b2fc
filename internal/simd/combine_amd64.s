//go:build !noasm

#include "textflag.h"
#include "go_asm.h"
#include "lanes_amd64.h"

// The combine kernel: y[j] += Σ t.Weight·a[t.Start+j] over the terms t, where
// neither terms nor y is empty. Four vectors of y at a time stay in registers
// while the terms run.
//
//	R8, R9  the first term, and the end   SI  a at this column   BX  columns left
//	CX, DX  this term, and its start      DI  y at this column

#define TERM(weight) \
	VBROADCASTSD Term_Weight(CX), weight; \
	MOVQ         Term_Start(CX), DX

#define NEXT_TERM(loop) \
	ADDQ $Term__size, CX; \
	CMPQ CX, R9; \
	JNE  loop

// func combineAVX512(terms []Term, a *float64, y []float64)
TEXT ·combineAVX512(SB), NOSPLIT, $0-56
	MOVQ  terms_base+0(FP), R8
	MOVQ  terms_len+8(FP), R9
	MOVQ  a+24(FP), SI
	MOVQ  y_base+32(FP), DI
	MOVQ  y_len+40(FP), BX
	IMULQ $Term__size, R9
	ADDQ  R8, R9

columns:
	// K1 to K4 mask the four vectors.
	MOVL      $32, CX
	CMPQ      BX, CX
	CMOVQLT   BX, CX
	MASK8(CX, DX, K1)
	KSHIFTRW  $8, K1, K2
	SHRL      $16, DX
	KMOVW     DX, K3
	KSHIFTRW  $8, K3, K4
	VMOVUPD.Z (DI), K1, Z0
	VMOVUPD.Z 64(DI), K2, Z1
	VMOVUPD.Z 128(DI), K3, Z2
	VMOVUPD.Z 192(DI), K4, Z3
	MOVQ      R8, CX
	PCALIGN   $32

sum:
	TERM(Z4)
	VFMADD231PD (SI)(DX*8), Z4, K1, Z0
	VFMADD231PD 64(SI)(DX*8), Z4, K2, Z1
	VFMADD231PD 128(SI)(DX*8), Z4, K3, Z2
	VFMADD231PD 192(SI)(DX*8), Z4, K4, Z3
	NEXT_TERM(sum)
	VMOVUPD     Z0, K1, (DI)
	VMOVUPD     Z1, K2, 64(DI)
	VMOVUPD     Z2, K3, 128(DI)
	VMOVUPD     Z3, K4, 192(DI)
	ADDQ        $256, SI
	ADDQ        $256, DI
	SUBQ        $32, BX
	JGT         columns
	VZEROUPPER
	RET

// func combineAVX2(terms []Term, a *float64, y []float64)
TEXT ·combineAVX2(SB), NOSPLIT, $0-56
	MOVQ  terms_base+0(FP), R8
	MOVQ  terms_len+8(FP), R9
	MOVQ  a+24(FP), SI
	MOVQ  y_base+32(FP), DI
	MOVQ  y_len+40(FP), BX
	IMULQ $Term__size, R9
	ADDQ  R8, R9

columns:
	MOVQ    R8, CX
	CMPQ    BX, $16
	JLT     narrow
	VMOVUPD (DI), Y0
	VMOVUPD 32(DI), Y1
	VMOVUPD 64(DI), Y2
	VMOVUPD 96(DI), Y3
	PCALIGN $32

sum:
	TERM(Y4)
	VFMADD231PD (SI)(DX*8), Y4, Y0
	VFMADD231PD 32(SI)(DX*8), Y4, Y1
	VFMADD231PD 64(SI)(DX*8), Y4, Y2
	VFMADD231PD 96(SI)(DX*8), Y4, Y3
	NEXT_TERM(sum)
	VMOVUPD     Y0, (DI)
	VMOVUPD     Y1, 32(DI)
	VMOVUPD     Y2, 64(DI)
	VMOVUPD     Y3, 96(DI)
	MOVL        $16, CX
	JMP         next

narrow:
	MASK4(BX, X5, Y5)
	VMASKMOVPD (DI), Y5, Y0

narrowSum:
	TERM(Y4)
	VMASKMOVPD  (SI)(DX*8), Y5, Y1
	VFMADD231PD Y1, Y4, Y0
	NEXT_TERM(narrowSum)
	VMASKMOVPD  Y0, Y5, (DI)
	MOVL        $4, CX

next:
	LEAQ (SI)(CX*8), SI
	LEAQ (DI)(CX*8), DI
	SUBQ CX, BX
	JGT  columns
	VZEROUPPER
	RET
