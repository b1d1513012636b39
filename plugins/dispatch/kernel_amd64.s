#include "textflag.h"
#include "go_asm.h"

// func arcsAVX2(dst []float64, to *[3][]float64, from *[3]float64, bend float64)
TEXT ·arcsAVX2(SB), NOSPLIT, $0-48
	MOVQ         dst_base+0(FP), DI
	MOVQ         dst_len+8(FP), CX
	MOVQ         to+24(FP), AX
	MOVQ         (AX), R8
	MOVQ         24(AX), R9
	MOVQ         48(AX), R10
	MOVQ         from+32(FP), AX
	VBROADCASTSD (AX), Y4
	VBROADCASTSD 8(AX), Y5
	VBROADCASTSD 16(AX), Y6
	VBROADCASTSD bend+40(FP), Y7
	LEAQ         ·arcSeries(SB), AX
	VBROADCASTSD (AX), Y8
	VBROADCASTSD 8(AX), Y9
	VBROADCASTSD 16(AX), Y10
	VBROADCASTSD 24(AX), Y11
	VBROADCASTSD 32(AX), Y12
	XORQ         AX, AX

four:
	VMOVUPD     (R8)(AX*8), Y0
	VMOVUPD     (R9)(AX*8), Y1
	VMOVUPD     (R10)(AX*8), Y2
	VSUBPD      Y4, Y0, Y0
	VSUBPD      Y5, Y1, Y1
	VSUBPD      Y6, Y2, Y2
	VMULPD      Y0, Y0, Y0
	VFMADD231PD Y1, Y1, Y0
	VFMADD231PD Y2, Y2, Y0
	VMULPD      Y7, Y0, Y1
	VSQRTPD     Y0, Y0
	VMOVAPD     Y8, Y2
	VFMADD213PD Y9, Y1, Y2
	VFMADD213PD Y10, Y1, Y2
	VFMADD213PD Y11, Y1, Y2
	VFMADD213PD Y12, Y1, Y2
	VMULPD      Y2, Y0, Y0
	VMOVUPD     Y0, (DI)(AX*8)
	ADDQ        $4, AX
	CMPQ        AX, CX
	JLT         four
	VZEROUPPER
	RET

// func costsAVX2(dst, distance []float64, s *signals, t *taste) float64
TEXT ·costsAVX2(SB), NOSPLIT, $0-72
	MOVQ         dst_base+0(FP), DI
	MOVQ         dst_len+8(FP), CX
	MOVQ         distance_base+24(FP), SI
	MOVQ         s+48(FP), AX
	MOVQ         signals_price(AX), R8
	MOVQ         signals_count(AX), R9
	MOVQ         signals_toll(AX), R10
	MOVQ         signals_surcharge(AX), R11
	MOVQ         t+56(FP), AX
	VBROADCASTSD taste_distance(AX), Y4
	VBROADCASTSD taste_price(AX), Y5
	VBROADCASTSD taste_toll(AX), Y6
	VBROADCASTSD taste_surcharge(AX), Y7
	MOVQ         $0x7FF0000000000000, AX // +Inf
	VMOVQ        AX, X1
	VBROADCASTSD X1, Y1
	XORQ         AX, AX

four:
	VMOVUPD     (R9)(AX*8), Y0
	VFMADD231PD (SI)(AX*8), Y4, Y0
	VFMADD231PD (R8)(AX*8), Y5, Y0
	VFMADD231PD (R10)(AX*8), Y6, Y0
	VFMADD231PD (R11)(AX*8), Y7, Y0
	VMOVUPD     Y0, (DI)(AX*8)
	VMINPD      Y0, Y1, Y1
	ADDQ        $4, AX
	CMPQ        AX, CX
	JLT         four

	VEXTRACTF128 $1, Y1, X0
	VMINPD       X0, X1, X1
	VPERMILPD    $1, X1, X0
	VMINSD       X0, X1, X1
	VMOVSD       X1, ret+64(FP)
	VZEROUPPER
	RET

// Every round stores four indices and keeps only the wanted ones, so dst must be
// as long as cost.
//
// func belowAVX2(dst []int32, cost []float64, limit float64) int
TEXT ·belowAVX2(SB), NOSPLIT, $0-64
	MOVQ         dst_base+0(FP), DI
	MOVQ         cost_base+24(FP), SI
	MOVQ         cost_len+32(FP), CX
	VBROADCASTSD limit+48(FP), Y4
	LEAQ         ·setLanes(SB), R8
	MOVQ         $4, AX
	VMOVQ        AX, X3
	VPBROADCASTD X3, X3
	VPXOR        X2, X2, X2
	XORQ         AX, AX
	XORQ         BX, BX

four:
	VCMPPD    $13, (SI)(AX*8), Y4, Y0 // limit ≥ cost
	VMOVMSKPD Y0, DX
	POPCNTQ   DX, R9
	SHLQ      $4, DX
	VPADDD    (R8)(DX*1), X2, X1
	VMOVDQU   X1, (DI)(BX*4)
	ADDQ      R9, BX
	VPADDD    X3, X2, X2
	ADDQ      $4, AX
	CMPQ      AX, CX
	JLT       four

	MOVQ BX, ret+56(FP)
	VZEROUPPER
	RET

#define FOLD(wide, narrow, field) \
	VEXTRACTF128 $1, wide, X8;       \
	VADDPD       X8, narrow, narrow; \
	VHADDPD      narrow, narrow, X8; \
	VMOVSD       X8, field(DI)

// func sumDepthsAVX2(d *depths, cost []float64, level, band float64)
TEXT ·sumDepthsAVX2(SB), NOSPLIT, $0-48
	MOVQ         d+0(FP), DI
	MOVQ         cost_base+8(FP), SI
	MOVQ         cost_len+16(FP), CX
	VBROADCASTSD level+32(FP), Y5
	VBROADCASTSD band+40(FP), Y6
	MOVQ         $0x3FF0000000000000, AX // 1
	VMOVQ        AX, X7
	VBROADCASTSD X7, Y7
	VXORPD       Y0, Y0, Y0
	VXORPD       Y1, Y1, Y1
	VXORPD       Y2, Y2, Y2
	VXORPD       Y3, Y3, Y3
	VXORPD       Y4, Y4, Y4
	VXORPD       Y11, Y11, Y11

four:
	VSUBPD      (SI), Y5, Y8
	VMAXPD      Y11, Y8, Y8
	VMINPD      Y6, Y8, Y9
	VSUBPD      Y9, Y8, Y10
	VADDPD      Y10, Y0, Y0
	VADDPD      Y9, Y1, Y1
	VFMADD231PD Y9, Y9, Y2
	VCMPPD      $14, Y11, Y8, Y9 // depth > 0
	VCMPPD      $14, Y6, Y8, Y10 // depth > band
	VANDPD      Y7, Y9, Y9
	VANDPD      Y7, Y10, Y10
	VADDPD      Y9, Y3, Y3
	VADDPD      Y10, Y4, Y4
	ADDQ        $32, SI
	SUBQ        $4, CX
	JGT         four

	FOLD(Y0, X0, depths_beyond)
	FOLD(Y1, X1, depths_within)
	FOLD(Y2, X2, depths_squares)
	FOLD(Y3, X3, depths_open)
	FOLD(Y4, X4, depths_straight)
	VZEROUPPER
	RET

// func addPairsAVX2(sums []float64, stations []int32, slopes []float64, moved *exchange)
TEXT ·addPairsAVX2(SB), NOSPLIT, $0-80
	MOVQ    sums_base+0(FP), DI
	MOVQ    stations_base+24(FP), SI
	MOVQ    stations_len+32(FP), CX
	MOVQ    slopes_base+48(FP), DX
	MOVQ    moved+72(FP), AX
	VMOVUPD (AX), Y4
	VMOVUPD 32(AX), Y5

station:
	DECQ         CX
	JLE          done
	MOVLQSX      (SI)(CX*4), AX
	LEAQ         -1(AX), R8
	IMULQ        AX, R8
	SHLQ         $5, R8 // a(a−1)/2 exchanges of 64 bytes
	ADDQ         DI, R8
	VBROADCASTSD (DX)(CX*8), Y3
	MOVQ         CX, BX

pair:
	MOVLQSX      -4(SI)(BX*4), AX
	SHLQ         $6, AX
	VBROADCASTSD -8(DX)(BX*8), Y2
	VMULPD       Y3, Y2, Y2
	VMOVUPD      (R8)(AX*1), Y0
	VMOVUPD      32(R8)(AX*1), Y1
	VFMADD231PD  Y4, Y2, Y0
	VFMADD231PD  Y5, Y2, Y1
	VMOVUPD      Y0, (R8)(AX*1)
	VMOVUPD      Y1, 32(R8)(AX*1)
	DECQ         BX
	JGT          pair
	JMP          station

done:
	VZEROUPPER
	RET
