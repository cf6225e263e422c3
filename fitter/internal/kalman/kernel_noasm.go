//go:build !amd64 || noasm

package kalman

func vectorKernels() []kernel { return nil }
