//go:build !purego

#include "textflag.h"

// Eight set lanes, then eight clear ones: a window into it masks a tail.
DATA tailMask<>+0(SB)/8, $-1
DATA tailMask<>+8(SB)/8, $-1
DATA tailMask<>+16(SB)/8, $-1
DATA tailMask<>+24(SB)/8, $-1
GLOBL tailMask<>(SB), RODATA|NOPTR, $64

// MASK sets Y15 to the first CX lanes, for CX from 1 to 8.
#define MASK \
	LEAQ tailMask<>+32(SB), R11; \
	MOVQ CX, R12; \
	NEGQ R12; \
	VMOVUPS (R11)(R12*4), Y15

#define CONSTANT(bits, y) \
	MOVL $bits, AX; \
	VMOVD AX, X0; \
	VPBROADCASTD X0, y

// ELEMENTWISE runs BODY, which maps Y0 and Y1 to Y0, over CX floats from SI and
// DX into DI, and returns.
#define ELEMENTWISE(BODY) \
	XORQ AX, AX; \
	JMP test; \
loop: \
	VMOVUPS (SI)(AX*1), Y0; \
	VMOVUPS (DX)(AX*1), Y1; \
	BODY; \
	VMOVUPS Y0, (DI)(AX*1); \
	ADDQ $32, AX; \
	SUBQ $8, CX; \
test: \
	CMPQ CX, $8; \
	JGE loop; \
	TESTQ CX, CX; \
	JZ done; \
	MASK; \
	VMASKMOVPS (SI)(AX*1), Y15, Y0; \
	VMASKMOVPS (DX)(AX*1), Y15, Y1; \
	BODY; \
	VMASKMOVPS Y0, Y15, (DI)(AX*1); \
done: \
	VZEROUPPER; \
	RET

// FOLD adds the four complex values of y into the lowest of its half x.
#define FOLD(y, x) \
	VEXTRACTF128 $1, y, X7; \
	VADDPS X7, x, x; \
	VMOVHLPS x, x, X7; \
	VADDPS X7, x, x

TEXT ·dotRealAVX(SB), NOSPLIT, $0-32
	MOVQ x+0(FP), SI
	MOVQ taps+8(FP), DX
	MOVQ n+16(FP), CX
	VXORPS Y0, Y0, Y0
	VXORPS Y1, Y1, Y1
	VXORPS Y2, Y2, Y2
	VXORPS Y3, Y3, Y3
wide:
	CMPQ CX, $32
	JL narrow
	VMOVUPS (SI), Y4
	VMOVUPS 32(SI), Y5
	VMOVUPS 64(SI), Y6
	VMOVUPS 96(SI), Y7
	VFMADD231PS (DX), Y4, Y0
	VFMADD231PS 32(DX), Y5, Y1
	VFMADD231PS 64(DX), Y6, Y2
	VFMADD231PS 96(DX), Y7, Y3
	ADDQ $128, SI
	ADDQ $128, DX
	SUBQ $32, CX
	JMP wide
narrow:
	TESTQ CX, CX
	JZ done
	VMOVUPS (SI), Y4
	VFMADD231PS (DX), Y4, Y0
	ADDQ $32, SI
	ADDQ $32, DX
	SUBQ $8, CX
	JMP narrow
done:
	VADDPS Y1, Y0, Y0
	VADDPS Y3, Y2, Y2
	VADDPS Y2, Y0, Y0
	FOLD(Y0, X0)
	VMOVSS X0, ret_real+24(FP)
	VMOVSHDUP X0, X0
	VMOVSS X0, ret_imag+28(FP)
	VZEROUPPER
	RET

TEXT ·dotConjAVX(SB), NOSPLIT, $0-32
	MOVQ a+0(FP), SI
	MOVQ b+8(FP), DX
	MOVQ n+16(FP), CX
	VXORPS Y0, Y0, Y0 // ar*br, ai*bi
	VXORPS Y1, Y1, Y1 // ai*br, ar*bi
loop:
	VMOVUPS (SI), Y2
	VMOVUPS (DX), Y3
	VPERMILPS $0xb1, Y2, Y4
	VFMADD231PS Y3, Y2, Y0
	VFMADD231PS Y3, Y4, Y1
	ADDQ $32, SI
	ADDQ $32, DX
	SUBQ $8, CX
	JNZ loop
	FOLD(Y0, X0)
	FOLD(Y1, X1)
	VHADDPS X0, X0, X0
	VHSUBPS X1, X1, X1
	VMOVSS X0, ret_real+24(FP)
	VMOVSS X1, ret_imag+28(FP)
	VZEROUPPER
	RET

// Outputs go 64 at a time, which hides the latency of the multiply-add.
TEXT ·correlateAVX(SB), NOSPLIT, $0-48
	MOVQ dst+0(FP), DI
	MOVQ x+8(FP), SI
	MOVQ taps+16(FP), DX
	MOVQ n+24(FP), CX
	MOVQ tapCount+32(FP), R8
	MOVQ stride+40(FP), R9
	SHLQ $2, R9
wide:
	CMPQ CX, $64
	JL narrow
	VXORPS Y0, Y0, Y0
	VXORPS Y1, Y1, Y1
	VXORPS Y2, Y2, Y2
	VXORPS Y3, Y3, Y3
	VXORPS Y4, Y4, Y4
	VXORPS Y5, Y5, Y5
	VXORPS Y6, Y6, Y6
	VXORPS Y7, Y7, Y7
	MOVQ SI, BX
	XORQ AX, AX
wideTap:
	VBROADCASTSS (DX)(AX*4), Y8
	VFMADD231PS (BX), Y8, Y0
	VFMADD231PS 32(BX), Y8, Y1
	VFMADD231PS 64(BX), Y8, Y2
	VFMADD231PS 96(BX), Y8, Y3
	VFMADD231PS 128(BX), Y8, Y4
	VFMADD231PS 160(BX), Y8, Y5
	VFMADD231PS 192(BX), Y8, Y6
	VFMADD231PS 224(BX), Y8, Y7
	ADDQ R9, BX
	INCQ AX
	CMPQ AX, R8
	JL wideTap
	VMOVUPS Y0, (DI)
	VMOVUPS Y1, 32(DI)
	VMOVUPS Y2, 64(DI)
	VMOVUPS Y3, 96(DI)
	VMOVUPS Y4, 128(DI)
	VMOVUPS Y5, 160(DI)
	VMOVUPS Y6, 192(DI)
	VMOVUPS Y7, 224(DI)
	ADDQ $256, SI
	ADDQ $256, DI
	SUBQ $64, CX
	JMP wide
narrow:
	CMPQ CX, $0
	JLE done
	VPCMPEQD Y15, Y15, Y15
	CMPQ CX, $8
	JGE masked
	MASK
masked:
	VXORPS Y0, Y0, Y0
	MOVQ SI, BX
	XORQ AX, AX
narrowTap:
	VBROADCASTSS (DX)(AX*4), Y8
	VMASKMOVPS (BX), Y15, Y1
	VFMADD231PS Y1, Y8, Y0
	ADDQ R9, BX
	INCQ AX
	CMPQ AX, R8
	JL narrowTap
	VMASKMOVPS Y0, Y15, (DI)
	ADDQ $32, SI
	ADDQ $32, DI
	SUBQ $8, CX
	JMP narrow
done:
	VZEROUPPER
	RET

// TIMES multiplies the complex values of Y0 by re + j*im.
#define TIMES(re, im) \
	VPERMILPS $0xb1, Y0, Y4; \
	VMULPS im, Y4, Y4; \
	VFMADDSUB213PS Y4, re, Y0

#define MULCOMPLEX \
	VMOVSLDUP Y1, Y2; \
	VMOVSHDUP Y1, Y3; \
	TIMES(Y2, Y3); \
	TIMES(Y8, Y9)

TEXT ·mulComplexAVX(SB), NOSPLIT, $0-40
	MOVQ dst+0(FP), DI
	MOVQ a+8(FP), SI
	MOVQ b+16(FP), DX
	MOVQ n+24(FP), CX
	VBROADCASTSS scaleRe+32(FP), Y8
	VBROADCASTSS scaleIm+36(FP), Y9
	ELEMENTWISE(MULCOMPLEX)

#define MUL VMULPS Y1, Y0, Y0

TEXT ·mulAVX(SB), NOSPLIT, $0-32
	MOVQ dst+0(FP), DI
	MOVQ a+8(FP), SI
	MOVQ b+16(FP), DX
	MOVQ n+24(FP), CX
	ELEMENTWISE(MUL)

#define ADDSCALED VFMADD231PS Y1, Y8, Y0

TEXT ·addScaledAVX(SB), NOSPLIT, $0-36
	MOVQ dst+0(FP), DI
	MOVQ a+8(FP), SI
	MOVQ b+16(FP), DX
	MOVQ n+24(FP), CX
	VBROADCASTSS scale+32(FP), Y8
	ELEMENTWISE(ADDSCALED)

#define MAX VMAXPS Y1, Y0, Y0

TEXT ·maxAVX(SB), NOSPLIT, $0-32
	MOVQ dst+0(FP), DI
	MOVQ a+8(FP), SI
	MOVQ b+16(FP), DX
	MOVQ n+24(FP), CX
	ELEMENTWISE(MAX)

#define PLANE \
	VFMADD213PS Y10, Y8, Y0; \
	VFMADD231PS Y1, Y9, Y0

TEXT ·planeAVX(SB), NOSPLIT, $0-44
	MOVQ dst+0(FP), DI
	MOVQ x+8(FP), SI
	MOVQ y+16(FP), DX
	MOVQ n+24(FP), CX
	VBROADCASTSS a+32(FP), Y8
	VBROADCASTSS b+36(FP), Y9
	VBROADCASTSS c+40(FP), Y10
	ELEMENTWISE(PLANE)

// exp(x) = 2^k * 2^f with k = round(x*log2(e)); the Taylor series of 2^f to
// degree 5 is good to 4e-6 for |f| <= 1/2.
#define EXP \
	VMAXPS Y6, Y0, Y0; \
	VMINPS Y7, Y0, Y0; \
	VMULPS Y8, Y0, Y1; \
	VCVTPS2DQ Y1, Y2; \
	VCVTDQ2PS Y2, Y3; \
	VSUBPS Y3, Y1, Y1; \
	VMOVAPS Y14, Y0; \
	VFMADD213PS Y13, Y1, Y0; \
	VFMADD213PS Y12, Y1, Y0; \
	VFMADD213PS Y11, Y1, Y0; \
	VFMADD213PS Y10, Y1, Y0; \
	VFMADD213PS Y9, Y1, Y0; \
	VPSLLD $23, Y2, Y2; \
	VPADDD Y2, Y0, Y0

TEXT ·expAVX(SB), NOSPLIT, $0-28
	MOVQ dst+0(FP), DI
	MOVQ x+8(FP), SI
	MOVQ SI, DX
	MOVQ n+16(FP), CX
	VBROADCASTSS floor+24(FP), Y6
	CONSTANT(0x42a00000, Y7)  // expMax
	CONSTANT(0x3fb8aa3b, Y8)  // log2(e)
	CONSTANT(0x3f800000, Y9)  // ln(2)^n / n!, for n from 0
	CONSTANT(0x3f317218, Y10)
	CONSTANT(0x3e75fdf0, Y11)
	CONSTANT(0x3d635847, Y12)
	CONSTANT(0x3c1d955b, Y13)
	CONSTANT(0x3aaec3ff, Y14)
	ELEMENTWISE(EXP)

// x = 2^k * m with m within a factor sqrt(2) of 1, and log(m) = 2*atanh(s) for
// s = (m-1)/(m+1); three terms of that series are good to 2e-6.
#define LOG \
	VPSUBD Y8, Y0, Y1; \
	VPSRAD $23, Y1, Y1; \
	VPSLLD $23, Y1, Y2; \
	VPSUBD Y2, Y0, Y0; \
	VCVTDQ2PS Y1, Y1; \
	VADDPS Y9, Y0, Y2; \
	VSUBPS Y9, Y0, Y0; \
	VDIVPS Y2, Y0, Y0; \
	VMULPS Y0, Y0, Y2; \
	VMOVAPS Y13, Y3; \
	VFMADD213PS Y12, Y2, Y3; \
	VFMADD213PS Y11, Y2, Y3; \
	VMULPS Y3, Y0, Y0; \
	VFMADD231PS Y1, Y10, Y0

TEXT ·logAVX(SB), NOSPLIT, $0-24
	MOVQ dst+0(FP), DI
	MOVQ x+8(FP), SI
	MOVQ SI, DX
	MOVQ n+16(FP), CX
	CONSTANT(0x3f3504f3, Y8)  // sqrt(1/2)
	CONSTANT(0x3f800000, Y9)  // 1
	CONSTANT(0x3f317218, Y10) // ln(2)
	CONSTANT(0x40000000, Y11) // 2
	CONSTANT(0x3f2aaaab, Y12) // 2/3
	CONSTANT(0x3ecccccd, Y13) // 2/5
	ELEMENTWISE(LOG)
