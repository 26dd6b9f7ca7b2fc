//go:build !noasm

#include "go_asm.h"
#include "textflag.h"

// The contracts and the twins are in chain.go.

// func chainMultipliersAVX2(z []float64, x, y *float64, tau float64) (sum float64)
//
// Y0 holds four terms, and the mask Y1 says which of them continue the sum before.
// Two shifted additions sum them within the vector, and Y12 carries the sum so far.
TEXT ·chainMultipliersAVX2(SB), NOSPLIT, $0-56
	MOVQ         z_base+0(FP), DI
	MOVQ         z_len+8(FP), CX
	MOVQ         x+24(FP), SI
	MOVQ         y+32(FP), DX
	VBROADCASTSD tau+40(FP), Y15
	VPCMPEQQ     Y11, Y11, Y11
	VPSLLQ       $63, Y11, Y14     // the sign bits
	VXORPD       Y14, Y15, Y13     // -tau
	VXORPD       Y12, Y12, Y12
	XORL         AX, AX
	TESTQ        CX, CX
	JEQ          done

more:
	VMOVUPD    (SI)(AX*8), Y0
	VMOVUPD    8(SI)(AX*8), Y2
	VCMPPD     $0, Y0, Y2, Y1
	VSUBPD     Y0, Y2, Y2
	VANDPD     Y14, Y2, Y2
	VORPD      Y15, Y2, Y2
	VSUBPD     (DX)(AX*8), Y0, Y0
	VBLENDVPD  Y1, Y0, Y2, Y0
	VPSLLDQ    $8, Y0, Y2
	VANDPD     Y1, Y2, Y2
	VADDPD     Y2, Y0, Y0
	VUNPCKLPD  Y1, Y11, Y2
	VANDPD     Y2, Y1, Y1
	VPERMILPD  $15, Y0, Y2
	VPERM2F128 $8, Y2, Y2, Y2
	VANDPD     Y1, Y2, Y2
	VADDPD     Y2, Y0, Y0
	VPERMPD    $0x54, Y1, Y2
	VANDPD     Y2, Y1, Y1
	VPERMPD    $0xff, Y0, Y3
	VPERMPD    $0xff, Y1, Y4
	VANDPD     Y12, Y1, Y1
	VADDPD     Y1, Y0, Y0
	VANDPD     Y4, Y12, Y12
	VADDPD     Y3, Y12, Y12
	VMINPD     Y0, Y15, Y0
	VMAXPD     Y0, Y13, Y0
	VMOVUPD    Y0, (DI)(AX*8)
	ADDQ       $4, AX
	CMPQ       AX, CX
	JLT        more

done:
	VMOVSD X12, sum+48(FP)
	VZEROUPPER
	RET

#define REDUCE(OP, y, x, field) \
	VEXTRACTF128 $1, y, X0; \
	OP           X0, x, x; \
	VPERMILPD    $1, x, X0; \
	OP           X0, x, x; \
	VMOVSD       x, field(DI)

// func measureChainAVX2(s *ChainSums, n int, x, y, z, weight *float64, tol, share float64) (ok bool)
//
// Y8 to Y11 hold the sums, and Y12 the lanes whose conditions have all held.
TEXT ·measureChainAVX2(SB), NOSPLIT, $0-65
	MOVQ         s+0(FP), DI
	MOVQ         n+8(FP), CX
	MOVQ         x+16(FP), SI
	MOVQ         y+24(FP), DX
	MOVQ         z+32(FP), R8
	MOVQ         weight+40(FP), R9
	VBROADCASTSD tol+48(FP), Y15
	VBROADCASTSD share+56(FP), Y14
	VPCMPEQQ     Y12, Y12, Y12
	VPSRLQ       $1, Y12, Y13      // all but the sign bits
	VXORPD       Y8, Y8, Y8
	VXORPD       Y9, Y9, Y9
	VXORPD       Y10, Y10, Y10
	VXORPD       Y11, Y11, Y11
	XORL         AX, AX

more:
	VMOVUPD     8(SI)(AX*8), Y0
	VMOVUPD     16(SI)(AX*8), Y1
	VSUBPD      Y0, Y1, Y1         // step
	VMOVUPD     8(R8)(AX*8), Y2
	VMOVUPD     8(R9)(AX*8), Y3
	VANDPD      Y13, Y2, Y4
	VCMPPD      $2, Y3, Y4, Y4     // |z| ≤ weight
	VANDPD      Y13, Y1, Y5
	VMULPD      Y3, Y5, Y5
	VADDPD      Y5, Y9, Y9
	VMULPD      Y2, Y1, Y1
	VCMPPD      $0, Y5, Y1, Y1
	VANDPD      Y1, Y4, Y4
	VMOVUPD     8(DX)(AX*8), Y1
	VSUBPD      Y1, Y0, Y0         // x - y
	VFMADD231PD Y0, Y0, Y8
	VMOVUPD     (R8)(AX*8), Y3
	VADDPD      Y3, Y0, Y5
	VSUBPD      Y2, Y5, Y5
	VANDPD      Y13, Y5, Y5        // |r|
	VFMADD231PD Y5, Y5, Y10
	VMAXPD      Y5, Y11, Y11
	VANDPD      Y13, Y0, Y0
	VANDPD      Y13, Y1, Y1
	VANDPD      Y13, Y3, Y3
	VADDPD      Y1, Y0, Y0
	VFMADD231PD Y14, Y3, Y0
	VMULPD      Y15, Y0, Y0
	VCMPPD      $2, Y0, Y5, Y5
	VANDPD      Y5, Y4, Y4
	VANDPD      Y4, Y12, Y12
	ADDQ        $4, AX
	CMPQ        AX, CX
	JLT         more
	REDUCE(VADDPD, Y8, X8, ChainSums_Squares)
	REDUCE(VADDPD, Y9, X9, ChainSums_Penalty)
	REDUCE(VADDPD, Y10, X10, ChainSums_Residuals)
	REDUCE(VMAXPD, Y11, X11, ChainSums_Largest)
	VMOVMSKPD   Y12, AX
	CMPL        AX, $15
	SETEQ       ok+64(FP)
	VZEROUPPER
	RET
