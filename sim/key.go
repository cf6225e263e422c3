package sim

import (
	"crypto/sha256"
	"encoding/binary"
	"math/rand/v2"
)

// Key names one realisation of everything that is random.
type Key struct {
	Seed uint64

	// Set separates the main mocks (0) from echo-free or confirmation sets.
	// Object is the place in a catalogue or stack.
	Set, Object, Realization int
}

// Stream returns a new generator, the same for the same key and purpose and
// independent for any other. It costs one hash. Purposes that begin "sim/" are
// taken by this package.
func (k Key) Stream(purpose string) *rand.Rand {
	text := make([]byte, 0, 64)
	for _, v := range [...]uint64{k.Seed, uint64(k.Set), uint64(k.Object), uint64(k.Realization)} {
		text = binary.LittleEndian.AppendUint64(text, v)
	}
	sum := sha256.Sum256(append(text, purpose...))
	return rand.New(rand.NewPCG(binary.LittleEndian.Uint64(sum[:]), binary.LittleEndian.Uint64(sum[8:])))
}
