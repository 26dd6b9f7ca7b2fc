//go:build !noasm

#include "textflag.h"
#include "lanes_amd64.h"

// Vector kernels for AVX2. Their contracts and twins are in vector.go.
//
// An entrywise kernel is a macro that maps entries at index AX to Y0, given a
// macro to load with. MAP runs it over CX entries and stores the results at DI:
// eight at a time, and then the rest one by one in the first lane.

#define LOW(p, y, x)  VMOVUPD (p)(AX*8), y
#define HIGH(p, y, x) VMOVUPD 32(p)(AX*8), y
#define ONE(p, y, x)  VMOVSD (p)(AX*8), x

#define MAP(KERNEL) \
	XORL    AX, AX; \
	MOVQ    CX, BX; \
	ANDQ    $-8, BX; \
	JEQ     rest; \
	PCALIGN $32; \
eight: \
	KERNEL(LOW); \
	VMOVUPD Y0, (DI)(AX*8); \
	KERNEL(HIGH); \
	VMOVUPD Y0, 32(DI)(AX*8); \
	ADDQ    $8, AX; \
	CMPQ    AX, BX; \
	JLT     eight; \
rest: \
	CMPQ    AX, CX; \
	JGE     done; \
	KERNEL(ONE); \
	VMOVSD  X0, (DI)(AX*8); \
	INCQ    AX; \
	JMP     rest; \
done: \
	VZEROUPPER

#define SCALE(LOAD) \
	LOAD(SI, Y0, X0); \
	VMULPD Y15, Y0, Y0

// func scaleAVX2(alpha float64, x []float64)
TEXT ·scaleAVX2(SB), NOSPLIT, $0-32
	VBROADCASTSD alpha+0(FP), Y15
	MOVQ         x_base+8(FP), SI
	MOVQ         x_len+16(FP), CX
	MOVQ         SI, DI
	MAP(SCALE)
	RET

#define MUL(LOAD) \
	LOAD(DX, Y15, X15); \
	SCALE(LOAD)

// func mulAVX2(dst, x, y []float64)
TEXT ·mulAVX2(SB), NOSPLIT, $0-72
	MOVQ dst_base+0(FP), DI
	MOVQ dst_len+8(FP), CX
	MOVQ x_base+24(FP), SI
	MOVQ y_base+48(FP), DX
	MAP(MUL)
	RET

#define AXPY(LOAD) \
	SCALE(LOAD); \
	LOAD(DI, Y1, X1); \
	VADDPD Y1, Y0, Y0

// func axpyAVX2(alpha float64, x, y []float64)
TEXT ·axpyAVX2(SB), NOSPLIT, $0-56
	VBROADCASTSD alpha+0(FP), Y15
	MOVQ         x_base+8(FP), SI
	MOVQ         x_len+16(FP), CX
	MOVQ         y_base+32(FP), DI
	MAP(AXPY)
	RET

// SHRINK is x less its projection on [Y14, Y15].
#define SHRINK(LOAD) \
	LOAD(SI, Y0, X0); \
	VMINPD Y15, Y0, Y1; \
	VMAXPD Y14, Y1, Y1; \
	VSUBPD Y1, Y0, Y0

// func softThresholdAVX2(dst, x []float64, t float64)
TEXT ·softThresholdAVX2(SB), NOSPLIT, $0-56
	MOVQ         dst_base+0(FP), DI
	MOVQ         dst_len+8(FP), CX
	MOVQ         x_base+24(FP), SI
	VBROADCASTSD t+48(FP), Y15
	VXORPD       Y13, Y13, Y13
	VSUBPD       Y15, Y13, Y14
	MAP(SHRINK)
	RET

#define SHRINK_EACH(LOAD) \
	LOAD(DX, Y15, X15); \
	VSUBPD Y15, Y13, Y14; \
	SHRINK(LOAD)

// func softThresholdEachAVX2(dst, x, t []float64)
TEXT ·softThresholdEachAVX2(SB), NOSPLIT, $0-72
	MOVQ   dst_base+0(FP), DI
	MOVQ   dst_len+8(FP), CX
	MOVQ   x_base+24(FP), SI
	MOVQ   t_base+48(FP), DX
	VXORPD Y13, Y13, Y13
	MAP(SHRINK_EACH)
	RET

#define RELAX(LOAD) \
	LOAD(R8, Y0, X0); \
	LOAD(R9, Y1, X1); \
	LOAD(SI, Y2, X2); \
	VSUBPD Y1, Y0, Y0; \
	VMULPD Y15, Y0, Y0; \
	VADDPD Y2, Y0, Y0

// func relaxAVX2(dst, v, u, z []float64, alpha float64)
TEXT ·relaxAVX2(SB), NOSPLIT, $0-104
	MOVQ         dst_base+0(FP), DI
	MOVQ         dst_len+8(FP), CX
	MOVQ         v_base+24(FP), SI
	MOVQ         u_base+48(FP), R8
	MOVQ         z_base+72(FP), R9
	VBROADCASTSD alpha+96(FP), Y15
	MAP(RELAX)
	RET

#define REFLECT(LOAD) \
	LOAD(SI, Y0, X0); \
	LOAD(R8, Y1, X1); \
	LOAD(R10, Y3, X3); \
	VADDPD Y0, Y0, Y0; \
	VSUBPD Y1, Y0, Y0; \
	VMULPD Y15, Y0, Y0; \
	VSUBPD Y3, Y0, Y0

// func reflectAVX2(dst, z, v, c []float64, rho float64)
TEXT ·reflectAVX2(SB), NOSPLIT, $0-104
	MOVQ         dst_base+0(FP), DI
	MOVQ         dst_len+8(FP), CX
	MOVQ         z_base+24(FP), SI
	MOVQ         v_base+48(FP), R8
	MOVQ         c_base+72(FP), R10
	VBROADCASTSD rho+96(FP), Y15
	MAP(REFLECT)
	RET

#define PRODUCT(offset, sum) \
	VMOVUPD     offset(SI), Y4; \
	VFMADD231PD offset(DI), Y4, sum

// func dotAVX2(x, y []float64) float64
TEXT ·dotAVX2(SB), NOSPLIT, $0-56
	MOVQ   x_base+0(FP), SI
	MOVQ   x_len+8(FP), CX
	MOVQ   y_base+24(FP), DI
	VXORPD Y0, Y0, Y0
	VXORPD Y1, Y1, Y1
	VXORPD Y2, Y2, Y2
	VXORPD Y3, Y3, Y3
	SUBQ   $16, CX
	JLT    short
	PCALIGN $32

sixteen:
	PRODUCT(0, Y0)
	PRODUCT(32, Y1)
	PRODUCT(64, Y2)
	PRODUCT(96, Y3)
	ADDQ   $128, SI
	ADDQ   $128, DI
	SUBQ   $16, CX
	JGE    sixteen
	VADDPD Y2, Y0, Y0
	VADDPD Y3, Y1, Y1

short:
	ADDQ $12, CX
	JLT  rest

four:
	PRODUCT(0, Y0)
	ADDQ $32, SI
	ADDQ $32, DI
	SUBQ $4, CX
	JGE  four

rest:
	ADDQ        $4, CX
	JEQ         done
	MASK4(CX, X6, Y6)
	VMASKMOVPD  (SI), Y6, Y4
	VMASKMOVPD  (DI), Y6, Y5
	VFMADD231PD Y5, Y4, Y1

done:
	VADDPD Y1, Y0, Y0
	FOLD(VADDPD, Y0, X0, X1)
	VMOVSD X0, ret+48(FP)
	VZEROUPPER
	RET

// func maxAbsAVX2(x []float64) float64
TEXT ·maxAbsAVX2(SB), NOSPLIT, $0-32
	MOVQ   x_base+0(FP), SI
	MOVQ   x_len+8(FP), CX
	NO_SIGN(Y15)
	VXORPD Y0, Y0, Y0
	VXORPD Y1, Y1, Y1
	SUBQ   $16, CX
	JLT    short
	PCALIGN $32

sixteen:
	VANDPD (SI), Y15, Y4
	VANDPD 32(SI), Y15, Y5
	VANDPD 64(SI), Y15, Y6
	VANDPD 96(SI), Y15, Y7
	LARGEST4(Y4, Y5, Y6, Y7)
	ADDQ   $128, SI
	SUBQ   $16, CX
	JGE    sixteen

short:
	ADDQ $16, CX
	JEQ  done

four:
	MASK4(CX, X3, Y3)
	VMASKMOVPD (SI), Y3, Y2
	VANDPD     Y15, Y2, Y2
	VMAXPD     Y2, Y0, Y0
	VADDPD     Y2, Y1, Y1
	ADDQ       $32, SI
	SUBQ       $4, CX
	JGT        four

done:
	FOLD_LARGEST
	VMOVSD X0, ret+24(FP)
	VZEROUPPER
	RET

#define ADD_SCALED(LOAD) \
	SCALE(LOAD); \
	LOAD(R8, Y1, X1); \
	VADDPD Y1, Y0, Y0

// func addScaledAVX2(dst, x, y []float64, alpha float64)
TEXT ·addScaledAVX2(SB), NOSPLIT, $0-80
	MOVQ         dst_base+0(FP), DI
	MOVQ         dst_len+8(FP), CX
	MOVQ         x_base+24(FP), R8
	MOVQ         y_base+48(FP), SI
	VBROADCASTSD alpha+72(FP), Y15
	MAP(ADD_SCALED)
	RET

// CLAMP moves Y0 within [Y1, Y2]. In this order of operands a NaN stays.
#define CLAMP \
	VMAXPD Y0, Y1, Y0; \
	VMINPD Y0, Y2, Y0

#define ADD_CLIPPED(LOAD) \
	AXPY(LOAD); \
	LOAD(DX, Y2, X2); \
	VSUBPD Y2, Y13, Y1; \
	CLAMP

// func addClippedAVX2(x, y, limit []float64, alpha float64)
TEXT ·addClippedAVX2(SB), NOSPLIT, $0-80
	MOVQ         x_base+0(FP), DI
	MOVQ         x_len+8(FP), CX
	MOVQ         y_base+24(FP), SI
	MOVQ         limit_base+48(FP), DX
	VBROADCASTSD alpha+72(FP), Y15
	VXORPD       Y13, Y13, Y13
	MAP(ADD_CLIPPED)
	RET

#define CLIP(LOAD) \
	LOAD(DI, Y0, X0); \
	LOAD(SI, Y1, X1); \
	LOAD(DX, Y2, X2); \
	CLAMP

// func clipAVX2(x, lower, upper []float64)
TEXT ·clipAVX2(SB), NOSPLIT, $0-72
	MOVQ x_base+0(FP), DI
	MOVQ x_len+8(FP), CX
	MOVQ lower_base+24(FP), SI
	MOVQ upper_base+48(FP), DX
	MAP(CLIP)
	RET
