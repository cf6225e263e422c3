//go:build !noasm

package kalman

import (
	"unsafe"

	"golang.org/x/sys/cpu"
)

//go:generate go run -C gen . -out ../play_amd64.s -stubs ../play_amd64.go -pkg kalman

// The two vector kernels do the same operations in the same order, so their
// results are equal to the bit.
func vectorKernels() []kernel {
	var found []kernel
	if cpu.X86.HasAVX512F && cpu.X86.HasAVX512DQ {
		found = append(found, kernel{"avx512", 8, vector(playAVX512)})
	}
	if cpu.X86.HasAVX2 && cpu.X86.HasFMA {
		found = append(found, kernel{"avx2", 4, vector(playAVX2)})
	}
	return found
}

type assembly func(ops *byte, opCount int, gaps []float64, table *int32, capacity int,
	matrix, vectors, steps, open, params, flux, noise *float64)

func vector(play assembly) func(*Filter, *Tape, int) {
	return func(f *Filter, t *Tape, lane int) {
		play((*byte)(unsafe.Pointer(&t.ops[0])), len(t.ops), t.gaps, &f.table[0], f.capacity,
			&f.matrix[0], &f.vectors[0], &f.steps[0], &f.open[0], &f.params[lane], &f.flux[lane], &f.noise[0])
	}
}
