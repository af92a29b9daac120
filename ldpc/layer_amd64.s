//go:build !purego

#include "textflag.h"
#include "go_asm.h"

#define WORDS(value, y) \
	MOVL $value, AX; \
	VMOVD AX, X0; \
	VPBROADCASTW X0, y

// CORRECTION and COMBINE follow the functions of those names in layer.go.
#define CORRECTION(x) \
	VPSUBUSW x, Y15, x; \
	VPMULLW x, x, x; \
	VPMULHUW x, x, x

#define COMBINE(a, b, out) \
	VPMAXUW a, b, Y10; \
	VPADDUSW a, b, Y11; \
	VPMINUW a, b, out; \
	VPSUBW out, Y10, Y10; \
	CORRECTION(Y10); \
	CORRECTION(Y11); \
	VPSUBW Y11, Y14, Y11; \
	VPADDW Y11, Y10, Y10; \
	VPSRLW $11, Y10, Y10; \
	VPSUBUSW Y10, out, out

// Each edge has 128 bytes of scratch: its inputs, then the combination of the
// inputs before it. half is the byte offset of 16 of the 32 lanes.
#define FORWARD(half, hard, sign, running) \
	VMOVDQU half(SI)(AX*2), Y0; \
	VPXOR Y0, hard, hard; \
	VPSUBSW half(DX), Y0, Y0; \
	VPXOR Y0, sign, sign; \
	VMOVDQU Y0, half(DI); \
	VMOVDQU running, (64+half)(DI); \
	VPABSW Y0, Y0; \
	COMBINE(running, Y0, running)

#define BACKWARD(half, sign, running, posterior) \
	VMOVDQU half(DI), posterior; \
	VMOVDQU (64+half)(DI), Y0; \
	COMBINE(running, Y0, Y0); \
	VPABSW posterior, Y1; \
	COMBINE(running, Y1, running); \
	VPXOR sign, posterior, Y1; \
	VPOR Y14, Y1, Y1; \
	VPSIGNW Y1, Y0, Y0; \
	VMOVDQU Y0, half(DX); \
	VPADDSW Y0, posterior, posterior

TEXT ·updateAVX(SB), NOSPLIT, $0-52
	MOVQ posteriors+0(FP), SI
	MOVQ edges+8(FP), BX
	MOVQ messages+16(FP), DX
	MOVQ scratch+24(FP), DI
	MOVQ degree+32(FP), R8
	MOVQ size+40(FP), R9
	WORDS(255, Y15)
	WORDS(const_rounding, Y14)
	WORDS(const_maxMessage, Y13)
	VPXOR Y2, Y2, Y2
	VPXOR Y3, Y3, Y3
	VPXOR Y4, Y4, Y4
	VPXOR Y5, Y5, Y5
	VMOVDQA Y13, Y6
	VMOVDQA Y13, Y7
	XORQ CX, CX

forward:
	MOVLQSX edge_read(BX)(CX*8), AX
	FORWARD(0, Y2, Y4, Y6)
	FORWARD(32, Y3, Y5, Y7)
	ADDQ $64, DX
	ADDQ $128, DI
	INCQ CX
	CMPQ CX, R8
	JL forward

	VPACKSSWB Y3, Y2, Y2
	VPERMQ $0xd8, Y2, Y2
	VPMOVMSKB Y2, AX
	MOVL AX, ret+48(FP)
	VMOVDQA Y13, Y6
	VMOVDQA Y13, Y7

backward:
	SUBQ $64, DX
	SUBQ $128, DI
	DECQ CX
	BACKWARD(0, Y4, Y6, Y2)
	BACKWARD(32, Y5, Y7, Y3)
	MOVLQSX edge_write(BX)(CX*8), AX
	VMOVDQU Y2, (SI)(AX*2)
	VMOVDQU Y3, 32(SI)(AX*2)
	ADDQ R9, AX
	VMOVDQU Y2, (SI)(AX*2)
	VMOVDQU Y3, 32(SI)(AX*2)
	TESTQ CX, CX
	JNZ backward

	VZEROUPPER
	RET
