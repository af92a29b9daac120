package satgen

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/qomodem/qomodem/internal/fec"
)

func TestCodedCheckValues(t *testing.T) {
	text, sync := []byte("123456789"), msbFirst(0x1acffc1d, 32)
	parity := func(dual bool) []byte { return fec.Unpack(withParity(text, 1, dual)[len(text):]) }
	headers := slices.Concat(GolayHeader(0x046), GolayHeader(0x6f8), GolayHeader(0x770))
	block := append([]byte{0x08, 0xff}, make([]byte, 46)...)
	for want, bits := range map[string][]byte{
		"ff480ec09a0d70bc": fec.Randomiser(64),
		"ce8e2806dead22a34e1aac38769c129694e764d30785ed6c133abf5c8ea989b8": parity(false),
		"11d17785589a09ed39fd3e3badc9e62de53aec64fa59913448cafd3d107496a9": parity(true),
		"56081c971aa73d3e":                           Convolve("ccsds", sync),
		"a9042c6b255b3e3d":                           Convolve("dsn", sync),
		"035d49c24ff2686b":                           Convolve("plain", sync),
		"03ae86c18ff19497":                           Convolve("swapped", sync),
		"3ef0461c96f856c770":                         headers,
		"930b51de9a4029ce7a3df4af3b4784b7e21d85a1":   AX100ASM(0x930b51de, true, text),
		"555072f64b2d90b1f5719d83c953422dfa8cf58d82": USP(block)[40:],
		"aaaaaa6cf8a828":                             AX100RS(text)[400-24:],
	} {
		if got := fmt.Sprintf("%x", fec.Pack(bits)); !strings.HasPrefix(got, want) {
			t.Errorf("got %s, want it to begin %s", got, want)
		}
	}
}
