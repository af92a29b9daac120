package ldpc

import (
	"bytes"
	"math"
	"math/rand/v2"
	"os"
	"reflect"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/qomodem/qomodem/internal/testkit"
)

func testCode(tb testing.TB) *Code {
	tb.Helper()
	degrees := slices.Concat(slices.Repeat([]int{7}, 5), slices.Repeat([]int{3}, 15), slices.Repeat([]int{2}, 12))
	code, err := Construct(Design{CirculantSize: 31, BlockRows: 16, Degrees: degrees, Seed: 1})
	if err != nil {
		tb.Fatal(err)
	}
	return code
}

// noisyWord returns a random codeword, and its LLRs after BPSK in Gaussian noise.
func noisyWord(random *rand.Rand, encoder *Encoder, sigma float64) (word []byte, llrs []float32) {
	message := make([]byte, encoder.MessageBits())
	for i := range message {
		message[i] = byte(random.IntN(2))
	}
	word, _ = encoder.Encode(message)
	for _, bit := range word {
		llrs = append(llrs, float32(2*(1-2*float64(bit)+sigma*random.NormFloat64())/(sigma*sigma)))
	}
	return word, llrs
}

func TestAnyDesignGivesASoundCode(t *testing.T) {
	testkit.Check(t, func(t *rapid.T) {
		design := Design{
			CirculantSize: rapid.IntRange(13, 32).Draw(t, "size"), BlockRows: rapid.IntRange(8, 12).Draw(t, "rows"),
			Degrees: rapid.SliceOfN(rapid.IntRange(3, 4), 14, 20).Draw(t, "degrees"),
			Seed:    rapid.Uint64().Draw(t, "seed"),
		}
		design.Degrees = append(design.Degrees,
			slices.Repeat([]int{2}, rapid.IntRange(0, design.BlockRows).Draw(t, "twos"))...)
		code, err := Construct(design)
		if err != nil {
			t.Fatal(err)
		}
		pairs := map[[2]int]bool{}
		for bit := range code.Length() {
			checks := code.ChecksOf(bit)
			if len(checks) != design.Degrees[bit/design.CirculantSize] {
				t.Fatalf("bit %d is in %d checks", bit, len(checks))
			}
			for i, a := range checks {
				for _, b := range checks[:i] {
					if pairs[[2]int{a, b}] {
						t.Fatalf("checks %d and %d share two bits", a, b)
					}
					pairs[[2]int{a, b}] = true
				}
			}
		}

		var text bytes.Buffer
		if err := code.WriteAlist(&text); err != nil {
			t.Fatal(err)
		}
		if read, err := ReadAlist(&text); err != nil || !reflect.DeepEqual(read, code) {
			t.Fatalf("the alist does not read back as the same code: %v", err)
		}

		encoder := NewEncoder(code)
		word, llrs := noisyWord(rand.New(rand.NewPCG(design.Seed, 0)), encoder, 0.35)
		again, _ := encoder.Encode(encoder.Message(word))
		result, _ := NewDecoder(code).Decode(llrs)
		if !passesEveryCheck(code, word) || !slices.Equal(again, word) || !result.Valid ||
			!slices.Equal(result.Bits, word) {
			t.Fatal("a word did not survive encoding and decoding")
		}
		word[0] ^= 1
		if code.IsCodeword(word) {
			t.Fatal("a wrong word passed")
		}
	})
}

func passesEveryCheck(code *Code, word []byte) bool {
	sums := make([]byte, code.Checks())
	for bit, value := range word {
		for _, check := range code.ChecksOf(bit) {
			sums[check] ^= value
		}
	}
	return !slices.Contains(sums, 1)
}

// referenceDecode is the textbook sum-product algorithm, in floating point.
func referenceDecode(code *Code, llrs []float32) []byte {
	posteriors, bits := make([]float64, len(llrs)), make([]byte, len(llrs))
	for i, llr := range llrs {
		posteriors[i] = float64(llr)
	}
	rows, messages := make([][]int, code.Checks()), make([][]float64, code.Checks())
	for check := range rows {
		rows[check] = code.bitsOf(check)
		messages[check] = make([]float64, len(rows[check]))
	}
	for range 50 {
		for check, row := range rows {
			product := 1 - 1e-12
			for i, bit := range row {
				posteriors[bit] -= messages[check][i]
				messages[check][i] = math.Tanh(posteriors[bit] / 2)
				product *= messages[check][i]
			}
			for i, bit := range row {
				messages[check][i] = 2 * math.Atanh(product/messages[check][i])
				posteriors[bit] += messages[check][i]
			}
		}
		for i, posterior := range posteriors {
			bits[i] = byte(math.Float64bits(posterior) >> 63)
		}
		if code.IsCodeword(bits) {
			break
		}
	}
	return bits
}

func TestLongDecoderCorrectsAsMuchAsTheTextbookOne(t *testing.T) {
	code, random := testCode(t), rand.New(rand.NewPCG(1, 2))
	encoder, decoder := NewEncoder(code), NewDecoder(code)
	var ours, reference int
	for range 300 {
		word, llrs := noisyWord(random, encoder, 0.88)
		if result, _ := decoder.Decode(llrs); !slices.Equal(result.Bits, word) {
			ours++
		}
		if !slices.Equal(referenceDecode(code, llrs), word) {
			reference++
		}
	}
	if reference < 30 || ours > reference+6 {
		t.Errorf("%d words failed, against %d with the textbook decoder", ours, reference)
	}
}

func TestVectorLayerEqualsPortableLayer(t *testing.T) {
	testLayers(t, testCode(t))
	for _, size := range []int{7, 8, 17, maxCirculant} {
		code, err := Construct(Design{CirculantSize: size, BlockRows: 5, Degrees: []int{2, 2, 2, 2, 3, 3, 3, 4}})
		if err != nil {
			t.Fatal(err)
		}
		testLayers(t, code)
	}
}

func testLayers(t *testing.T, code *Code) {
	for _, sigma := range []float64{0.1, 0.8, 2} {
		_, llrs := noisyWord(rand.New(rand.NewPCG(3, 4)), NewEncoder(code), sigma)
		fast, portable := NewDecoder(code), NewDecoder(code)
		fast.setChannel(llrs)
		portable.setChannel(llrs)
		for iteration := range 12 {
			for i := range fast.layers {
				got := fast.layers[i].update(fast.posteriors, fast.scratch, code.size)
				want := portable.layers[i].updatePortable(portable.posteriors, portable.scratch, code.size)
				if got != want {
					t.Fatalf("sigma %g: %d failing checks, want %d", sigma, got, want)
				}
			}
			if !slices.Equal(fast.Extrinsic(), portable.Extrinsic()) {
				t.Fatalf("sigma %g: posteriors differ after iteration %d", sigma, iteration)
			}
		}
	}
}

func TestReadsTheReferenceAlist(t *testing.T) {
	text, err := os.ReadFile(testkit.Recording(t, "apsk/reference-3-27.alist"))
	if err != nil {
		t.Fatal(err)
	}
	code, err := ReadAlist(bytes.NewReader(text))
	if err != nil {
		t.Fatal(err)
	}
	if k := NewEncoder(code).MessageBits(); code.Length() != 7595 || code.Checks() != 844 || k != 6751 {
		t.Errorf("%d bits, %d checks, %d message bits", code.Length(), code.Checks(), k)
	}
}

const smallAlist = "3 2\n2 2\n1 2 1\n2 2\n1 0\n1 2\n2 0\n1 2\n2 3\n"

func TestBadInputNamesTheCause(t *testing.T) {
	for text, want := range map[string]string{
		"":              "ends before the number of bits",
		"999999999 5":   "number of bits is",
		smallAlist[:20]: "ends before a check number",
		strings.Replace(smallAlist, "2 3\n", "1 3\n", 1):           "row 2 disagrees",
		strings.Replace(smallAlist, "1 0\n1 2\n", "1 0\n2 2\n", 1): "twice",
	} {
		if _, err := ReadAlist(strings.NewReader(text)); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: got error %v, want %q", text, err, want)
		}
	}
	for want, design := range map[string]Design{
		"circulant size": {CirculantSize: 33},
		"block rows":     {CirculantSize: 8, BlockRows: 3, Degrees: []int{3, 3}},
		"degree 4":       {CirculantSize: 8, BlockRows: 3, Degrees: []int{3, 3, 3, 4}},
		"light":          {CirculantSize: 8, BlockRows: 3, Degrees: []int{2, 2, 2, 2}},
		"too dense":      {CirculantSize: 2, BlockRows: 3, Degrees: []int{3, 3, 3, 3}},
	} {
		if _, err := Construct(design); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%+v: got error %v, want %q", design, err, want)
		}
	}
	code := testCode(t)
	if _, err := NewEncoder(code).Encode(nil); err == nil {
		t.Error("an empty message was encoded")
	}
	if _, err := NewDecoder(code).Decode(nil); err == nil {
		t.Error("an empty word was decoded")
	}
}

func FuzzReadAlist(f *testing.F) {
	f.Add(smallAlist)
	f.Add("4 2\n1 2\n1 1 1 1\n2 2\n1\n2\n2\n1\n1 4\n2 3\n")
	f.Fuzz(func(t *testing.T, text string) {
		code, err := ReadAlist(strings.NewReader(text))
		if err != nil {
			return
		}
		var written bytes.Buffer
		if err := code.WriteAlist(&written); err != nil {
			t.Fatal(err)
		}
		if again, err := ReadAlist(&written); err != nil || !reflect.DeepEqual(again, code) {
			t.Fatalf("what was accepted does not read back: %v", err)
		}
		word, llrs := noisyWord(rand.New(rand.NewPCG(1, 2)), NewEncoder(code), 0.05)
		result, _ := NewDecoder(code).Decode(llrs)
		if !passesEveryCheck(code, word) || !slices.Equal(result.Bits, word) {
			t.Fatal("a clean word did not decode")
		}
	})
}

func BenchmarkDecode(b *testing.B) {
	code := testCode(b)
	_, llrs := noisyWord(rand.New(rand.NewPCG(1, 2)), NewEncoder(code), 0.8)
	decoder := NewDecoder(code)
	for b.Loop() {
		if _, err := decoder.Decode(llrs); err != nil {
			b.Fatal(err)
		}
	}
}
