package apsk

import (
	"crypto/sha256"
	"flag"
	"fmt"
	"os"
	"reflect"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/qomodem/qomodem/internal/testkit"
)

var writeCodes = flag.Bool("write-codes", false, "write the code tables of new modes into docs/developers/codes")

func specification(t *testing.T) string {
	text, err := os.ReadFile("../docs/developers/on-air.md")
	if err != nil {
		t.Fatal(err)
	}
	return string(text)
}

// The tables in the specification are the on-air format: the constructor must go
// on building exactly them.
func TestCodesAreThoseOfTheSpecification(t *testing.T) {
	for _, mode := range modes {
		var table strings.Builder
		for bit := 0; bit < mode.Code().Length(); bit += circulantSize {
			fmt.Fprintln(&table, strings.Trim(fmt.Sprint(mode.Code().ChecksOf(bit)), "[]"))
		}
		row := fmt.Sprintf("| `%s` | %d | %d | %d |",
			mode.table, mode.Code().Length(), mode.messageBits(), mode.PayloadBytes())
		if !strings.Contains(specification(t), row) {
			t.Errorf("the specification lacks %s", row)
		}
		path := "../docs/developers/codes/" + mode.table + ".txt"
		published, err := os.ReadFile(path)
		if os.IsNotExist(err) && *writeCodes {
			published, err = []byte(table.String()), os.WriteFile(path, []byte(table.String()), 0o644)
		}
		if err != nil || string(published) != table.String() {
			t.Errorf("%s does not hold the code of %s (%v)", path, mode.name, err)
		}
	}
}

func TestCheckValuesAreThoseOfTheSpecification(t *testing.T) {
	for _, mode := range modes {
		if mode.pulse == rigPulse || mode.narrow() {
			continue // It shares its coding with an earlier mode.
		}
		labels, err := Frame{Mode: mode, Kind: KindLink, Sequence: 5, Last: true, Payload: []byte("qomodem")}.labels()
		if err != nil {
			t.Fatal(err)
		}
		sum := sha256.Sum256(labels)
		row := fmt.Sprintf("| `%s` | %s | `%x` |",
			mode.name, strings.Trim(fmt.Sprintf("%d", labels[:8]), "[]"), sum[:8])
		if !strings.Contains(specification(t), row) {
			t.Errorf("the specification lacks the row %s", row)
		}
	}
}

func TestOnlyAnIntactFrameParses(t *testing.T) {
	testkit.Check(t, func(t *rapid.T) {
		mode := rapid.SampledFrom(modes).Draw(t, "mode")
		sent := Frame{
			Mode: mode, Kind: Kind(rapid.IntRange(0, maxKind).Draw(t, "kind")), Last: rapid.Bool().Draw(t, "last"),
			Sequence: rapid.IntRange(0, SequenceModulus-1).Draw(t, "sequence"),
			Payload:  make([]byte, mode.PayloadBytes()),
		}
		copy(sent.Payload, rapid.SliceOf(rapid.Byte()).Draw(t, "payload"))
		labels, err := sent.labels()
		if err != nil {
			t.Fatal(err)
		}
		word := mode.constellation.Word(labels)
		if got, ok := parseFrame(mode, word); !ok || !reflect.DeepEqual(got, sent) || !mode.Code().IsCodeword(word) {
			t.Fatalf("got %+v", got)
		}
		// A wrong codeword passes every parity check, so only the CRC can stop it.
		message, _ := mode.unshape(mode.encoder().Message(word))
		message[rapid.IntRange(0, len(message)-9).Draw(t, "bit")] ^= 1
		word, _ = mode.encoder().Encode(mode.shape(message))
		if _, ok := parseFrame(mode, word); ok {
			t.Fatal("a changed frame parsed")
		}
	})
}
