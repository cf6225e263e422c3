package fitter

import "testing"

// These are for profiling. `make bench` compares lagcast with its peers.

func BenchmarkBatch(b *testing.B) {
	for _, method := range lineMethods {
		b.Run(string(method), func(b *testing.B) {
			l, p := newLikelihood(nightly(b, method, 0.1, 0)), truth(paperSource(0.1))
			p.Lines[0].Lag = 20.3
			check(b, l.place(p.Lines))
			for lane := range lanes {
				l.set(lane, p)
			}
			var values [lanes]float64
			for b.Loop() {
				l.filter.Run(&l.tape, values[:])
			}
			b.ReportMetric(float64(l.tape.Operations())*float64(b.N)/float64(b.Elapsed().Nanoseconds()), "vector-FMA/ns")
		})
	}
}

func BenchmarkScan(b *testing.B) {
	for _, method := range lineMethods {
		b.Run(string(method), func(b *testing.B) {
			s, err := NewScanner(ScanOptions{Lags: regular(0.5, 40.1), Widths: []float64{2}})
			check(b, err)
			var data []Data
			for k := range 10 {
				data = append(data, nightly(b, method, 0.1, k))
			}
			for i := 0; b.Loop(); i++ {
				s.Scan(data[i%len(data)])
			}
		})
	}
}

func BenchmarkFit(b *testing.B) {
	for _, method := range lineMethods {
		b.Run(string(method), func(b *testing.B) {
			o, samples := FitOptions{Lags: &Range{0, 40}, Width: &Range{0, 10}, Workers: 1, NoPrediction: true}, 0
			for ; b.Loop(); o.Seed++ {
				r, err := Fit(b.Context(), nightly(b, method, 0.1, int(o.Seed)), o)
				check(b, err)
				samples += r.Summary.Sampler.Samples
			}
			b.ReportMetric(float64(samples)/float64(b.N), "samples/op")
		})
	}
}
