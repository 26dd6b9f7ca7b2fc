//go:build !noasm

#include "textflag.h"
#include "go_asm.h"

// The kernels of the Fourier transform, for m ≥ 1 and rows of n ≥ 4 entries. Their
// contracts and twins are in fourier.go. Doing an entry twice does no harm, so the
// last vector of a row moves back to end at the edge.

// TIMES sets (Y8, Y9) to the complex product of (re, im) and (c, s).
#define TIMES(re, im, c, s) \
	VMULPD       re, c, Y8; \
	VMULPD       im, c, Y9; \
	VFNMADD231PD im, s, Y8; \
	VFMADD231PD  re, s, Y9

// STEP sets AX to the distance to the next vector, which is zero after the last,
// and takes it from CX, the bytes of the row that lie past this vector.
#define STEP \
	MOVL    $32, AX; \
	CMPQ    CX, AX; \
	CMOVQLT CX, AX; \
	SUBQ    AX, CX

// In the kernels of radix 2 and 4:
//
//	SI, BX  the parts of src   R8, R9    1 and 3 × m rows in bytes   R12  groups left
//	DI, DX  the parts of dst   R10, R11  1 and 3 rows in bytes       R13  the twiddles

#define ADVANCE(by) \
	ADDQ by, SI; \
	ADDQ by, BX; \
	ADDQ by, DI; \
	ADDQ by, DX

// SUM_DIFF sets sum and diff to the vector at a, plus and minus that at b.
#define SUM_DIFF(a, b, sum, diff) \
	VMOVUPD a, Y8; \
	VMOVUPD b, Y9; \
	VADDPD  Y9, Y8, sum; \
	VSUBPD  Y9, Y8, diff

// func radix2AVX2(dstRe, dstIm, srcRe, srcIm *float64, m, n int, twiddles *complex128)
TEXT ·radix2AVX2(SB), NOSPLIT, $0-56
	MOVQ  dstRe+0(FP), DI
	MOVQ  dstIm+8(FP), DX
	MOVQ  srcRe+16(FP), SI
	MOVQ  srcIm+24(FP), BX
	MOVQ  m+32(FP), R12
	MOVQ  n+40(FP), R10
	MOVQ  twiddles+48(FP), R13
	SHLQ  $3, R10
	MOVQ  R10, R8
	IMULQ R12, R8

group:
	VBROADCASTSD (R13), Y10
	VBROADCASTSD 8(R13), Y11
	LEAQ         -32(R10), CX

vector:
	SUM_DIFF((SI), (SI)(R8*1), Y0, Y1)
	SUM_DIFF((BX), (BX)(R8*1), Y2, Y3)
	VMOVUPD Y0, (DI)
	VMOVUPD Y2, (DX)
	TIMES(Y1, Y3, Y10, Y11)
	VMOVUPD Y8, (DI)(R10*1)
	VMOVUPD Y9, (DX)(R10*1)
	STEP
	ADVANCE(AX)
	TESTQ   AX, AX
	JNE     vector
	ADVANCE($32)
	ADDQ    R10, DI
	ADDQ    R10, DX
	ADDQ    $16, R13
	DECQ    R12
	JGT     group
	VZEROUPPER
	RET

// func radix4AVX2(dstRe, dstIm, srcRe, srcIm *float64, m, n int, twiddles *complex128)
TEXT ·radix4AVX2(SB), NOSPLIT, $0-56
	MOVQ  dstRe+0(FP), DI
	MOVQ  dstIm+8(FP), DX
	MOVQ  srcRe+16(FP), SI
	MOVQ  srcIm+24(FP), BX
	MOVQ  m+32(FP), R12
	MOVQ  n+40(FP), R10
	MOVQ  twiddles+48(FP), R13
	SHLQ  $3, R10
	MOVQ  R10, R8
	IMULQ R12, R8
	LEAQ  (R8)(R8*2), R9
	LEAQ  (R10)(R10*2), R11

group:
	VBROADCASTSD (R13), Y10
	VBROADCASTSD 8(R13), Y11
	VBROADCASTSD 16(R13), Y12
	VBROADCASTSD 24(R13), Y13
	VBROADCASTSD 32(R13), Y14
	VBROADCASTSD 40(R13), Y15
	LEAQ         -32(R10), CX

vector:
	SUM_DIFF((SI), (SI)(R8*2), Y0, Y1)
	SUM_DIFF((BX), (BX)(R8*2), Y2, Y3)
	SUM_DIFF((SI)(R8*1), (SI)(R9*1), Y4, Y5)
	SUM_DIFF((BX)(R8*1), (BX)(R9*1), Y6, Y7)
	VADDPD  Y4, Y0, Y8
	VADDPD  Y6, Y2, Y9
	VMOVUPD Y8, (DI)
	VMOVUPD Y9, (DX)
	VSUBPD  Y4, Y0, Y0
	VSUBPD  Y6, Y2, Y2
	VADDPD  Y7, Y1, Y4
	VSUBPD  Y5, Y3, Y6
	VSUBPD  Y7, Y1, Y1
	VADDPD  Y5, Y3, Y3
	TIMES(Y4, Y6, Y10, Y11)
	VMOVUPD Y8, (DI)(R10*1)
	VMOVUPD Y9, (DX)(R10*1)
	TIMES(Y0, Y2, Y12, Y13)
	VMOVUPD Y8, (DI)(R10*2)
	VMOVUPD Y9, (DX)(R10*2)
	TIMES(Y1, Y3, Y14, Y15)
	VMOVUPD Y8, (DI)(R11*1)
	VMOVUPD Y9, (DX)(R11*1)
	STEP
	ADVANCE(AX)
	TESTQ   AX, AX
	JNE     vector
	ADVANCE($32)
	ADDQ    R11, DI
	ADDQ    R11, DX
	ADDQ    $48, R13
	DECQ    R12
	JGT     group
	VZEROUPPER
	RET

// In the kernel of odd radix r:
//
//	SI, DI    the real parts of src and dst   R8   m rows in bytes   R9, DX  16j and 16(jk mod r)
//	R12, R13  from there to the imaginary     R10  16r               R11     the roots
//	AX, BX    inputs k and r-k                R14  the twiddles      R15     n
//	Y14, Y15  input 0

// OUTPUT stores (re, im) times its twiddle as the output whose index is AX/16.
#define OUTPUT(re, im) \
	VBROADCASTSD -16(R14)(AX*1), Y10; \
	VBROADCASTSD -8(R14)(AX*1), Y11; \
	TIMES(re, im, Y10, Y11); \
	IMULQ        R15, AX; \
	SHRQ         $1, AX; \
	ADDQ         DI, AX; \
	VMOVUPD      Y8, (AX); \
	VMOVUPD      Y9, (AX)(R13*1)

// func radixOddAVX2(dstRe, dstIm, srcRe, srcIm *float64, m, n int, twiddles, roots *complex128, r int)
TEXT ·radixOddAVX2(SB), NOSPLIT, $24-72
	MOVQ  dstRe+0(FP), DI
	MOVQ  dstIm+8(FP), R13
	MOVQ  srcRe+16(FP), SI
	MOVQ  srcIm+24(FP), R12
	MOVQ  m+32(FP), R8
	MOVQ  n+40(FP), R15
	MOVQ  twiddles+48(FP), R14
	MOVQ  roots+56(FP), R11
	MOVQ  r+64(FP), R10
	SUBQ  DI, R13
	SUBQ  SI, R12
	MOVQ  R8, groups-8(SP)
	IMULQ R15, R8
	SHLQ  $3, R8
	LEAQ  -1(R10), AX
	IMULQ R8, AX
	MOVQ  AX, lastInput-16(SP)
	SHLQ  $4, R10

group:
	LEAQ -32(R15*8), CX

vector:
	MOVQ    CX, left-24(SP)
	VMOVUPD (SI), Y14
	VMOVUPD (SI)(R12*1), Y15
	MOVL    $16, R9

outputs:
	// The even part goes in (Y0, Y1), the odd in (Y2, Y3) and output 0 in (Y12, Y13).
	VMOVAPD Y14, Y0
	VMOVAPD Y15, Y1
	VMOVAPD Y14, Y12
	VMOVAPD Y15, Y13
	VXORPD  Y2, Y2, Y2
	VXORPD  Y3, Y3, Y3
	LEAQ    (SI)(R8*1), AX
	MOVQ    lastInput-16(SP), BX
	ADDQ    SI, BX
	MOVQ    R9, DX

inputs:
	VBROADCASTSD (R11)(DX*1), Y10
	VBROADCASTSD 8(R11)(DX*1), Y11
	SUM_DIFF((AX), (BX), Y4, Y6)
	SUM_DIFF((AX)(R12*1), (BX)(R12*1), Y5, Y7)
	VFMADD231PD  Y4, Y10, Y0
	VFMADD231PD  Y5, Y10, Y1
	VFMADD231PD  Y6, Y11, Y2
	VFMADD231PD  Y7, Y11, Y3
	VADDPD       Y4, Y12, Y12
	VADDPD       Y5, Y13, Y13
	ADDQ         R9, DX
	MOVQ         DX, CX
	SUBQ         R10, CX
	CMOVQGE      CX, DX
	ADDQ         R8, AX
	SUBQ         R8, BX
	CMPQ         AX, BX
	JCS          inputs

	VSUBPD Y3, Y0, Y4
	VADDPD Y2, Y1, Y5
	MOVQ   R9, AX
	OUTPUT(Y4, Y5)
	VADDPD Y3, Y0, Y4
	VSUBPD Y2, Y1, Y5
	MOVQ   R10, AX
	SUBQ   R9, AX
	OUTPUT(Y4, Y5)
	ADDQ   $16, R9
	LEAQ   (R9)(R9*1), AX
	CMPQ   AX, R10
	JLT    outputs

	VMOVUPD Y12, (DI)
	VMOVUPD Y13, (DI)(R13*1)
	MOVQ    left-24(SP), CX
	STEP
	ADDQ    AX, SI
	ADDQ    AX, DI
	TESTQ   AX, AX
	JNE     vector

	LEAQ  -16(R10), AX
	ADDQ  AX, R14
	IMULQ R15, AX
	SHRQ  $1, AX
	LEAQ  32(DI)(AX*1), DI
	ADDQ  $32, SI
	DECQ  groups-8(SP)
	JGT   group
	VZEROUPPER
	RET

// func mixAVX2(dstRe, dstIm, srcRe, srcIm *float64, m, n int, blends *Blend, ldd int)
//
//	SI, BX  rows I and J   R8, R9  from the real parts of src and dst to the imaginary
//	DI      row k          R10     n in bytes   R11  from a row's last vector to the next row
TEXT ·mixAVX2(SB), NOSPLIT, $0-64
	MOVQ dstRe+0(FP), DI
	MOVQ dstIm+8(FP), R9
	MOVQ srcRe+16(FP), DX
	MOVQ srcIm+24(FP), R8
	MOVQ m+32(FP), R12
	MOVQ n+40(FP), R10
	MOVQ blends+48(FP), R13
	MOVQ ldd+56(FP), R11
	SUBQ DI, R9
	SUBQ DX, R8
	SUBQ R10, R11
	LEAQ 32(R11*8), R11
	SHLQ $3, R10

row:
	MOVQ         Blend_I(R13), SI
	MOVQ         Blend_J(R13), BX
	IMULQ        R10, SI
	IMULQ        R10, BX
	ADDQ         DX, SI
	ADDQ         DX, BX
	VBROADCASTSD Blend_P(R13), Y10
	VBROADCASTSD (Blend_P+8)(R13), Y11
	VBROADCASTSD Blend_Q(R13), Y12
	VBROADCASTSD (Blend_Q+8)(R13), Y13
	LEAQ         -32(R10), CX

vector:
	VMOVUPD      (SI), Y0
	VMOVUPD      (SI)(R8*1), Y1
	VMOVUPD      (BX), Y2
	VMOVUPD      (BX)(R8*1), Y3
	TIMES(Y0, Y1, Y10, Y11)
	VFMADD231PD  Y2, Y12, Y8
	VFMADD231PD  Y3, Y12, Y9
	VFNMADD231PD Y3, Y13, Y8
	VFMADD231PD  Y2, Y13, Y9
	VMOVUPD      Y8, (DI)
	VMOVUPD      Y9, (DI)(R9*1)
	STEP
	ADDQ         AX, SI
	ADDQ         AX, BX
	ADDQ         AX, DI
	TESTQ        AX, AX
	JNE          vector
	ADDQ         R11, DI
	ADDQ         $Blend__size, R13
	DECQ         R12
	JGT          row
	VZEROUPPER
	RET
