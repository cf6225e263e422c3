package fitter

import "strconv"

// Estimate summarises one quantity.
type Estimate struct {
	Best   float64 `json:"best"` // at the most probable parameters
	Median float64 `json:"median"`
	P16    float64 `json:"p16"`
	P84    float64 `json:"p84"`
}

// Summary is the answer of a fit, and the object that `lagcast fit --json` prints.
type Summary struct {
	Method     Method           `json:"method"`
	LogLike    float64          `json:"loglike"` // at the best parameters
	Points     []int            `json:"points"`  // in each curve
	Continuum  ContinuumSummary `json:"continuum"`
	Lines      []LineSummary    `json:"lines"`
	ErrorScale []Estimate       `json:"error_scale,omitempty"` // of each curve, if fitted
	Redshift   *float64         `json:"redshift,omitempty"`
	Priors     []Prior          `json:"priors"`
	Sampler    Diagnostics      `json:"sampler"`
	Warnings   []string         `json:"warnings"`
}

// ContinuumSummary holds the estimates of the damped random walk.
type ContinuumSummary struct {
	Sigma Estimate `json:"sigma"`
	TauD  Estimate `json:"tau_d"` // observed-frame days
}

// LineSummary holds the estimates of one line.
type LineSummary struct {
	Method    Method    `json:"method"`
	Lag       Estimate  `json:"lag"`   // observed-frame days
	Width     Estimate  `json:"width"` // observed-frame days
	Amplitude Estimate  `json:"amplitude"`
	Alpha     *Estimate `json:"alpha,omitempty"`         // TwoBand only
	Strength  *Estimate `json:"line_strength,omitempty"` // A/α; TwoBand only
	RestLag   *Estimate `json:"rest_lag,omitempty"`      // rest-frame days; needs a redshift
	Mass      *Estimate `json:"mass,omitempty"`          // solar masses, with the error of f; needs a line width
	Peaks     []Peak    `json:"peaks"`                   // heaviest first
	Null      *NullTest `json:"null,omitempty"`
}

// Peak is one separate mode of a lag posterior, in observed-frame days.
type Peak struct {
	Lag    float64 `json:"lag"` // median within the peak
	P16    float64 `json:"p16"`
	P84    float64 `json:"p84"`
	Weight float64 `json:"weight"` // share of the posterior
}

// NullTest says how often curves with no echo fit as well as the data do.
type NullTest struct {
	Mocks       int     `json:"mocks"`
	AsGood      int     `json:"as_good"`     // mocks whose gain reached the data's, at like variability
	Gain        float64 `json:"gain"`        // the data's best ln L with an echo, less that without
	Probability float64 `json:"probability"` // (AsGood + 1)/(Mocks + 1)
}

// Prior describes, in words, the prior that one parameter had.
type Prior struct {
	Parameter   string `json:"parameter"`
	Description string `json:"description"`
}

// Diagnostics says how far a chain can be trusted.
type Diagnostics struct {
	Chains    int     `json:"chains"`
	Samples   int     `json:"samples"` // in all chains together
	RHat      float64 `json:"r_hat"`   // the worst of any parameter
	ESS       float64 `json:"ess"`     // effective samples; the fewest of any parameter
	LagESS    float64 `json:"lag_ess"` // the fewest of any lag; 0 if no lag is free
	Converged bool    `json:"converged"`
}

// Column is the posterior sample of one parameter.
type Column struct {
	// Name is sigma, tau_d, lag, width, amplitude, alpha or error_scale. Where
	// there are several of a kind they are numbered from 1: lag_1, lag_2.
	Name   string
	Fixed  bool // held at one value
	Values []float64
}

// Chain is a posterior sample. Its chains stand one after another, at equal length.
type Chain struct {
	Columns []Column
	LogLike []float64 // ln L of each sample
}

// Band is a predicted curve: its mean and standard deviation at each time.
type Band struct {
	Mean []float64 `json:"mean"`
	SD   []float64 `json:"sd"`
}

// Prediction is what the model expects of one curve, given all the data.
type Prediction struct {
	Time  []float64 `json:"time"`
	Total Band      `json:"total"` // the curve, with its mean and trend

	// Continuum and Line split a photometric curve into αc and l. Both vary
	// about zero, because the data cannot divide the mean flux between them.
	Continuum *Band `json:"continuum,omitempty"`
	Line      *Band `json:"line,omitempty"`

	// Residual is, for each data point, its flux less Total's mean at its time.
	Residual []float64 `json:"residual"`
}

// Result is all that a fit found.
type Result struct {
	Summary Summary `json:"summary"`
	Best    Params  `json:"best"`
	Data    Data    `json:"data"`

	// Names labels the curves in reports, and Version is that of the program.
	// Fit leaves both for the caller to fill.
	Names   []string `json:"names,omitempty"`
	Version string   `json:"version,omitempty"`

	// Scans has the profile likelihood of each line's lag, under the priors.
	Scans []LagCurve `json:"scans"`

	// Predictions has one entry for each curve, at the best parameters.
	Predictions []Prediction `json:"predictions"`

	Seed   uint64 `json:"seed"`
	Kernel string `json:"kernel"`
	Chain  Chain  `json:"-"`
}

// Lags returns the posterior sample of the lag of a line, counted from 0.
func (r *Result) Lags(line int) []float64 {
	return r.Chain.values(numbered(string(kindLag), line, len(r.Summary.Lines)))
}

func (c Chain) values(name string) []float64 {
	for _, column := range c.Columns {
		if column.Name == name {
			return column.Values
		}
	}
	return nil
}

// numbered names item i of n that share a name.
func numbered(name string, i, n int) string {
	if n == 1 {
		return name
	}
	return name + "_" + strconv.Itoa(i+1)
}
