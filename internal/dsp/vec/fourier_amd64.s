//go:build !purego

#include "textflag.h"

// BUTTERFLY reads four vectors from SI, R8 bytes apart (R9 is 3*R8), and leaves
// their 4-point transform in Y0 to Y3.
#define BUTTERFLY \
	VMOVUPS (SI), Y0; \
	VMOVUPS (SI)(R8*1), Y1; \
	VMOVUPS (SI)(R8*2), Y2; \
	VMOVUPS (SI)(R9*1), Y3; \
	VADDPS Y2, Y0, Y4; \
	VSUBPS Y2, Y0, Y5; \
	VADDPS Y3, Y1, Y6; \
	VSUBPS Y3, Y1, Y7; \
	VSUBPS Y1, Y3, Y8; \
	VPERMILPS $0xB1, Y7, Y7; \
	VPERMILPS $0xB1, Y8, Y8; \
	VADDPS Y6, Y4, Y0; \
	VADDSUBPS Y8, Y5, Y1; \
	VSUBPS Y6, Y4, Y2; \
	VADDSUBPS Y7, Y5, Y3

// TURN multiplies y by the complex numbers whose parts stand twice in re and im.
#define TURN(y, re, im) \
	VPERMILPS $0xB1, y, Y4; \
	VMULPS im, Y4, Y4; \
	VFMADDSUB213PS Y4, re, y

#define TURN_EACH(y, twiddles) \
	VMOVSLDUP twiddles, Y10; \
	VMOVSHDUP twiddles, Y11; \
	TURN(y, Y10, Y11)

// func radix4FirstAVX(dst, src, twiddles *complex64, groups int)
TEXT ·radix4FirstAVX(SB), NOSPLIT, $0-32
	MOVQ dst+0(FP), DI
	MOVQ src+8(FP), SI
	MOVQ twiddles+16(FP), DX
	MOVQ groups+24(FP), CX
	MOVQ CX, R8
	SHLQ $3, R8
	LEAQ (R8)(R8*2), R9

loop:
	BUTTERFLY
	TURN_EACH(Y1, (DX))
	TURN_EACH(Y2, (DX)(R8*1))
	TURN_EACH(Y3, (DX)(R8*2))

	// Transpose, so that each group's four outputs lie together.
	VUNPCKLPD  Y1, Y0, Y4
	VUNPCKHPD  Y1, Y0, Y5
	VUNPCKLPD  Y3, Y2, Y6
	VUNPCKHPD  Y3, Y2, Y7
	VPERM2F128 $0x20, Y6, Y4, Y0
	VPERM2F128 $0x20, Y7, Y5, Y1
	VPERM2F128 $0x31, Y6, Y4, Y2
	VPERM2F128 $0x31, Y7, Y5, Y3
	VMOVUPS    Y0, (DI)
	VMOVUPS    Y1, 32(DI)
	VMOVUPS    Y2, 64(DI)
	VMOVUPS    Y3, 96(DI)
	ADDQ       $32, SI
	ADDQ       $32, DX
	ADDQ       $128, DI
	SUBQ       $4, CX
	JG         loop
	VZEROUPPER
	RET

// func radix4AVX(dst, src, twiddles *complex64, groups, stride int)
TEXT ·radix4AVX(SB), NOSPLIT, $0-40
	MOVQ  dst+0(FP), DI
	MOVQ  src+8(FP), SI
	MOVQ  twiddles+16(FP), DX
	MOVQ  groups+24(FP), CX
	MOVQ  stride+32(FP), R10
	SHLQ  $3, R10
	LEAQ  (R10)(R10*2), R11
	MOVQ  R10, R8
	IMULQ CX, R8
	LEAQ  (R8)(R8*2), R9
	MOVQ  CX, BX
	SHLQ  $3, BX

group:
	VBROADCASTSS (DX), Y10
	VBROADCASTSS 4(DX), Y11
	VBROADCASTSS (DX)(BX*1), Y12
	VBROADCASTSS 4(DX)(BX*1), Y13
	VBROADCASTSS (DX)(BX*2), Y14
	VBROADCASTSS 4(DX)(BX*2), Y15
	MOVQ         R10, AX

loop:
	BUTTERFLY
	TURN(Y1, Y10, Y11)
	TURN(Y2, Y12, Y13)
	TURN(Y3, Y14, Y15)
	VMOVUPS Y0, (DI)
	VMOVUPS Y1, (DI)(R10*1)
	VMOVUPS Y2, (DI)(R10*2)
	VMOVUPS Y3, (DI)(R11*1)
	ADDQ    $32, SI
	ADDQ    $32, DI
	SUBQ    $32, AX
	JG      loop
	ADDQ    R11, DI
	ADDQ    $8, DX
	DECQ    CX
	JG      group
	VZEROUPPER
	RET

// func maxPowerAVX(x *complex64, n int) float32
TEXT ·maxPowerAVX(SB), NOSPLIT, $0-20
	MOVQ   x+0(FP), SI
	MOVQ   n+8(FP), CX
	VXORPS Y0, Y0, Y0

loop:
	VMOVUPS      (SI), Y1
	VMOVUPS      32(SI), Y2
	VMULPS       Y1, Y1, Y1
	VMULPS       Y2, Y2, Y2
	VHADDPS      Y2, Y1, Y1
	VMAXPS       Y1, Y0, Y0
	ADDQ         $64, SI
	SUBQ         $8, CX
	JG           loop
	VEXTRACTF128 $1, Y0, X1
	VMAXPS       X1, X0, X0
	VPERMILPS    $0x4E, X0, X1
	VMAXPS       X1, X0, X0
	VPERMILPS    $0xB1, X0, X1
	VMAXPS       X1, X0, X0
	VZEROUPPER
	MOVSS        X0, ret+16(FP)
	RET
