#include "textflag.h"

// func dotAVX2(a, b []float64) float64
TEXT ·dotAVX2(SB), NOSPLIT, $0-56
	MOVQ   a_base+0(FP), SI
	MOVQ   a_len+8(FP), CX
	MOVQ   b_base+24(FP), DI
	VXORPD Y0, Y0, Y0
	VXORPD Y1, Y1, Y1

eight:
	CMPQ        CX, $8
	JLT         fold
	VMOVUPD     (SI), Y2
	VMOVUPD     32(SI), Y3
	VFMADD231PD (DI), Y2, Y0
	VFMADD231PD 32(DI), Y3, Y1
	ADDQ        $64, SI
	ADDQ        $64, DI
	SUBQ        $8, CX
	JMP         eight

fold:
	VADDPD       Y1, Y0, Y0
	VEXTRACTF128 $1, Y0, X1
	VADDPD       X1, X0, X0
	VHADDPD      X0, X0, X0

one:
	TESTQ       CX, CX
	JZ          done
	VMOVSD      (SI), X2
	VFMADD231SD (DI), X2, X0
	ADDQ        $8, SI
	ADDQ        $8, DI
	DECQ        CX
	JMP         one

done:
	VMOVSD X0, ret+48(FP)
	VZEROUPPER
	RET

// func addScaledAVX2(dst []float64, scale float64, x []float64)
TEXT ·addScaledAVX2(SB), NOSPLIT, $0-56
	MOVQ         dst_base+0(FP), DI
	MOVQ         dst_len+8(FP), CX
	VBROADCASTSD scale+24(FP), Y0
	MOVQ         x_base+32(FP), SI

four:
	CMPQ        CX, $4
	JLT         one
	VMOVUPD     (DI), Y1
	VFMADD231PD (SI), Y0, Y1
	VMOVUPD     Y1, (DI)
	ADDQ        $32, SI
	ADDQ        $32, DI
	SUBQ        $4, CX
	JMP         four

one:
	TESTQ       CX, CX
	JZ          done
	VMOVSD      (DI), X1
	VFMADD231SD (SI), X0, X1
	VMOVSD      X1, (DI)
	ADDQ        $8, SI
	ADDQ        $8, DI
	DECQ        CX
	JMP         one

done:
	VZEROUPPER
	RET

// One row of the tile: (low, high) += entry · (Y8, Y9).
#define ROW(entry, low, high) \
	VBROADCASTSD entry, Y10;   \
	VFMADD231PD  Y8, Y10, low; \
	VFMADD231PD  Y9, Y10, high

// func tileAVX2(c []float64, cRow int, a []float64, aRow, aCol int, b []float64)
TEXT ·tileAVX2(SB), NOSPLIT, $0-96
	MOVQ    c_base+0(FP), DI
	MOVQ    cRow+24(FP), DX
	MOVQ    a_base+32(FP), SI
	MOVQ    aRow+56(FP), R8
	MOVQ    aCol+64(FP), R9
	MOVQ    b_base+72(FP), BX
	MOVQ    b_len+80(FP), CX
	SHLQ    $3, DX
	SHLQ    $3, R8
	SHLQ    $3, R9
	LEAQ    (DX)(DX*2), R10
	LEAQ    (R8)(R8*2), R11
	VMOVUPD (DI), Y0
	VMOVUPD 32(DI), Y1
	VMOVUPD (DI)(DX*1), Y2
	VMOVUPD 32(DI)(DX*1), Y3
	VMOVUPD (DI)(DX*2), Y4
	VMOVUPD 32(DI)(DX*2), Y5
	VMOVUPD (DI)(R10*1), Y6
	VMOVUPD 32(DI)(R10*1), Y7

step:
	VMOVUPD (BX), Y8
	VMOVUPD 32(BX), Y9
	ROW((SI), Y0, Y1)
	ROW((SI)(R8*1), Y2, Y3)
	ROW((SI)(R8*2), Y4, Y5)
	ROW((SI)(R11*1), Y6, Y7)
	ADDQ    R9, SI
	ADDQ    $64, BX
	SUBQ    $8, CX
	JGT     step

	VMOVUPD Y0, (DI)
	VMOVUPD Y1, 32(DI)
	VMOVUPD Y2, (DI)(DX*1)
	VMOVUPD Y3, 32(DI)(DX*1)
	VMOVUPD Y4, (DI)(DX*2)
	VMOVUPD Y5, 32(DI)(DX*2)
	VMOVUPD Y6, (DI)(R10*1)
	VMOVUPD Y7, 32(DI)(R10*1)
	VZEROUPPER
	RET
