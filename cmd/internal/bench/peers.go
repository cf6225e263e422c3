//go:build unix

package main

import (
	"bytes"
	"encoding/json"
	"fmt"
	"log"
	"math"
	"os"
	"os/exec"
	"strings"

	"github.com/lagcast/lagcast/fitter"
)

const folder = "cmd/internal/bench/"

// peers runs the Python programs. Without one, their figures are zero.
type peers struct {
	python  string
	javelin bool
}

func findPeers() peers {
	for _, python := range []string{os.Getenv("PYTHON"), "python3", "/usr/bin/python3"} {
		if exec.Command(python, "-c", "import numpy, scipy").Run() == nil {
			p := peers{python, exec.Command(python, "-c", "import javelin.lcmodel").Run() == nil}
			if !p.javelin {
				log.Printf("%s cannot import javelin, so its columns are empty", python)
			}
			return p
		}
	}
	log.Print("no Python with NumPy and SciPy was found, so there is no baseline; name one in PYTHON")
	return peers{}
}

func (p peers) call(input []byte, args ...string) []byte {
	c := exec.Command(p.python, append([]string{"-B", "-W", "ignore"}, args...)...)
	c.Stdin, c.Stderr = bytes.NewReader(input), os.Stderr
	return must(c.Output())
}

// request and answer are the messages of peers.py.
type request struct {
	Data    fitter.Data   `json:"data"`
	Params  fitter.Params `json:"params"`
	Javelin bool          `json:"javelin"`
	Lags    *fitter.Range `json:"lags"` // with Width, asks for JAVELIN's default fit
	Width   *fitter.Range `json:"width"`
}

type answer struct {
	Dense, Javelin struct{ Seconds, LogLike float64 }
	Fit            struct{ Seconds, Effective float64 }
}

// measure times the peers on a workload, once their ln L agrees with lagcast's.
func (p peers) measure(w workload, method fitter.Method, lags, width *fitter.Range) (a answer) {
	if p.python == "" {
		return a
	}
	r := request{w.mock(method, 0), w.truth(), p.javelin, lags, width}
	check(json.Unmarshal(p.call(must(json.Marshal(r)), folder+"peers.py"), &a))
	own := must(must(fitter.NewLikelihood(r.Data)).LogLike(r.Params))
	if !(math.Abs(a.Dense.LogLike-own) <= 1e-6) || p.javelin && !(math.Abs(a.Javelin.LogLike-own) <= 1e-4) {
		log.Fatalf("%s, %s: ln L is %v here, %v in NumPy and %v in JAVELIN", w.name, method, own, a.Dense.LogLike, a.Javelin.LogLike)
	}
	if w.name == nightly().name {
		// The baseline's own timing counts too, if it is the quicker.
		for line := range strings.Lines(string(p.call(nil, folder+"dense.py", "time", "fiducial"))) {
			var microseconds float64
			if _, err := fmt.Sscanf(line, "fiducial,"+string(method)+",%g", &microseconds); err == nil {
				a.Dense.Seconds = min(a.Dense.Seconds, microseconds/1e6)
			}
		}
	}
	return a
}
