//go:build !purego

#include "textflag.h"
#include "go_asm.h"

// EACH applies a step to the 32 lanes, four at a time. Y0 to Y7 hold the walks at each bit.
#define EACH(step) \
	step(0, Y0); step(32, Y1); step(64, Y2); step(96, Y3); \
	step(128, Y4); step(160, Y5); step(192, Y6); step(224, Y7)

// ROTATE points AX at the check of bit 0, for the edge at SI, in its row of some rings.
#define ROTATE(rings) \
	MOVQ circulant_row(SI), AX; \
	SHLQ $6, AX; \
	ADDQ R8, AX; \
	SUBQ circulant_shift(SI), AX; \
	LEAQ (rings)(AX*8), AX

#define CLEAR(offset, bits) VPXOR bits, bits, bits

#define ARRIVE(offset, bits) \
	VMOVDQU offset(AX), Y8; \
	VPSUBQ offset(DI), Y8, Y8; \
	VMOVDQU Y8, offset(DI); \
	VPADDQ Y8, bits, bits

// No weight is negative, so a logical shift serves.
#define LEAVE(offset, bits) \
	VPSUBQ offset(DI), bits, Y8; \
	VPSRLVQ Y9, Y8, Y8; \
	VPAND offset(DX), Y8, Y8; \
	VMOVDQU Y8, offset(DI); \
	VPADDQ offset(AX), Y8, Y8; \
	VMOVDQU Y8, offset(AX)

// func passColumnAVX(edges *circulant, toCheck *weights, atCheck, next *ring, inBlock *weights, degree, size, loss int)
TEXT ·passColumnAVX(SB), NOSPLIT, $0-64
	MOVQ size+48(FP), R8
	EACH(CLEAR)

	MOVQ edges+0(FP), SI
	MOVQ toCheck+8(FP), DI
	MOVQ atCheck+16(FP), BX
	MOVQ degree+40(FP), CX

arrive:
	ROTATE(BX)
	EACH(ARRIVE)
	ADDQ $circulant__size, SI
	ADDQ $256, DI
	DECQ CX
	JNZ  arrive

	MOVQ         edges+0(FP), SI
	MOVQ         toCheck+8(FP), DI
	MOVQ         next+24(FP), BX
	MOVQ         inBlock+32(FP), DX
	MOVQ         degree+40(FP), CX
	VPBROADCASTQ loss+56(FP), Y9

leave:
	ROTATE(BX)
	EACH(LEAVE)
	ADDQ $circulant__size, SI
	ADDQ $256, DI
	DECQ CX
	JNZ  leave

	VZEROUPPER
	RET
