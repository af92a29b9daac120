package vec

// Place is where one dot product of DotRealEach starts: in the samples, and in the bank of taps.
type Place struct{ Sample, Tap uint32 }

// DotRealEach sets dst[i] to the DotReal, to the last bit, of the samples and the width values of
// the bank that start at places[i]. A short product costs far less so than by a call of its own.
func DotRealEach(dst, x []complex64, bank PairedTaps, width int, places []Place) {
	dotRealEach(dst, x, bank, width, places[:len(dst)])
}

// checkPlaces panics unless every product lies within the samples and the bank.
func checkPlaces(x []complex64, bank PairedTaps, width int, places []Place) {
	var last Place
	for _, p := range places {
		last = Place{max(last.Sample, p.Sample), max(last.Tap, p.Tap)}
	}
	_, _ = x[last.Sample:][width/2-1], bank[last.Tap:][width-1]
}

// DotConjBlocks sets dst[i] to the DotConj of block i of a and of b. Each has block samples.
func DotConjBlocks(dst, a, b []complex64, block int) { dotConjBlocks(dst, a, b, block) }

// MulConj sets dst[i] to a[i] times the conjugate of b[i].
func MulConj(dst, a, b []complex64) { mulConj(dst, a, b) }

// AddTurned adds scale*x[i] to dst[i].
func AddTurned(dst, x []complex64, scale complex64) { addTurned(dst, x, scale) }

// SquaredSizes sets dst[i] to the squared magnitude of x[i].
func SquaredSizes(dst []float32, x []complex64) { squaredSizes(dst, x[:len(dst)]) }

// Total returns the sum of x.
func Total(x []float32) float32 { return total(x) }

// Energy returns the sum of the squares of x. It works in double precision, which no square overflows.
func Energy(x []float32) float64 { return energy(x) }

// Runs serves to split a sequence into runs of one complex amplitude. Re, Im and Counts are the running
// totals of the sequence and of its weights, and Gains[i] is what the best split of the first i explains.
// Each must be RunsPadding longer than the last end that is asked for.
type Runs struct{ Gains, Re, Im, Counts []float32 }

// RunsPadding lets the fast loop read whole vectors.
const RunsPadding = 8

// Gain returns what is explained up to one index, if the last run starts at another.
func (r *Runs) Gain(from, to int) float32 {
	re, im := r.Re[to]-r.Re[from], r.Im[to]-r.Im[from]
	return r.Gains[from] + (re*re+im*im)/max(r.Counts[to]-r.Counts[from], 1)
}

// BestGain returns the greatest Gain over all the starts before an end, which is positive.
func (r *Runs) BestGain(to int) float32 { return bestGain(r, to) }

// BestStart returns the start that gives BestGain.
func (r *Runs) BestStart(to int) int {
	best, most := to-1, r.Gain(to-1, to)
	for from := to - 2; from >= 0; from-- {
		if gain := r.Gain(from, to); gain > most {
			best, most = from, gain
		}
	}
	return best
}
