package survey

import (
	"fmt"
	"slices"
	"strings"

	"github.com/lagcast/lagcast/sim/internal/table"
)

// outline is a filter that crosses 2, 25, 50, 75 and 95% of its peak at these
// wavelengths, rising and then falling.
func outline(name string, crossings ...float64) *Filter {
	return newFilter(name, crossings, []float64{0.02, 0.25, 0.5, 0.75, 0.95, 0.95, 0.75, 0.5, 0.25, 0.02})
}

// builtIn is from the LSST throughputs of 2023, the SDSS curves of 2010 and
// Bessell 1990.
var builtIn = []*Filter{
	outline("lsst_u", 3287, 3391, 3493, 3649, 3762, 3856, 3910, 3956, 3988, 4027),
	outline("lsst_g", 3909, 3982, 4027, 4225, 4816, 5388, 5448, 5512, 5576, 5642),
	outline("lsst_r", 5372, 5456, 5500, 5563, 6388, 6791, 6859, 6899, 6959, 7029),
	outline("lsst_i", 6730, 6853, 6923, 6969, 7029, 8074, 8143, 8209, 8266, 8352),
	outline("lsst_z", 8021, 8117, 8182, 8235, 8296, 8817, 9115, 9222, 9279, 9349),
	outline("lsst_y", 9106, 9194, 9249, 9377, 9393, 9416, 9885, 10111, 10352, 10806),
	outline("sdss_u", 3097, 3225, 3335, 3478, 3639, 3755, 3817, 3858, 3904, 4004),
	outline("sdss_g", 3823, 3962, 4070, 4322, 4831, 5241, 5296, 5330, 5368, 5501),
	outline("sdss_r", 5442, 5533, 5597, 5683, 6056, 6642, 6705, 6749, 6794, 6930),
	outline("sdss_i", 6727, 6845, 6908, 6966, 7059, 7363, 7888, 8174, 8224, 8339),
	outline("sdss_z", 7987, 8174, 8267, 8354, 8502, 8777, 8941, 9264, 9757, 10536),
	outline("bessell_U", 3054, 3185, 3279, 3389, 3560, 3776, 3865, 3930, 3996, 4148),
	outline("bessell_B", 3667, 3827, 3885, 3952, 4052, 4365, 4591, 4832, 5083, 5467),
	outline("bessell_V", 4767, 4930, 5014, 5091, 5191, 5430, 5638, 5865, 6127, 6662),
	outline("bessell_R", 5509, 5604, 5653, 5706, 5858, 6233, 6750, 7220, 7738, 8666),
	outline("bessell_I", 7084, 7206, 7283, 7385, 7573, 8400, 8700, 8826, 8944, 9133),
}

// Filters returns the built-in filters whose names begin with prefix: "lsst",
// "sdss", "bessell", or "" for all. Each set runs from blue to red. They are
// ten-point outlines, which give line strengths to about 7%.
func Filters(prefix string) []*Filter {
	return slices.DeleteFunc(slices.Clone(builtIn), func(f *Filter) bool { return !strings.HasPrefix(table.Key(f.name), table.Key(prefix)) })
}

// FilterNamed returns a built-in filter, such as "lsst_r" or "bessell_V". Case,
// spaces and punctuation do not matter.
func FilterNamed(name string) (*Filter, error) {
	var names []string
	for _, f := range builtIn {
		if table.Key(f.name) == table.Key(name) {
			return f, nil
		}
		names = append(names, f.name)
	}
	return nil, fmt.Errorf("no built-in filter is named %s; they are %s", table.Quote(name), strings.Join(names, ", "))
}
