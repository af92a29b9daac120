package kiss_test

import (
	"bytes"
	"encoding/hex"
	"slices"
	"testing"
	"time"

	"pgregory.net/rapid"

	"github.com/qomodem/qomodem/internal/link/kiss"
	"github.com/qomodem/qomodem/internal/testkit"
)

func TestTimestampedCheckValue(t *testing.T) {
	at := time.Date(2024, 1, 1, 0, 0, 0, 167e6, time.UTC)
	got := hex.EncodeToString(kiss.AppendTimestamped(nil, at, []byte{0xc0, 0xdb, 0xdc}))
	if want := "c0090000018cc251f4a7c0" + "c000dbdcdbdddcc0"; got != want {
		t.Errorf("got %s, want %s", got, want)
	}
}

func TestRoundTripInAnyPieces(t *testing.T) {
	anyByte := rapid.OneOf(rapid.Byte(), rapid.SampledFrom([]byte{0xc0, 0xdb, 0xdc, 0xdd}))
	testkit.Check(t, func(t *rapid.T) {
		want := rapid.SliceOf(rapid.SliceOfN(anyByte, 1, 300)).Draw(t, "records")
		var stream []byte
		for _, record := range want {
			stream = kiss.Append(stream, record[0], record[1:])
		}
		var decoder kiss.Decoder
		var got [][]byte
		for piece := range slices.Chunk(stream, rapid.IntRange(1, 50).Draw(t, "size")) {
			got = append(got, decoder.Process(piece)...)
		}
		if !slices.EqualFunc(got, want, bytes.Equal) {
			t.Fatalf("got %x", got)
		}
	})
}

func TestDecoderDropsOnlyBadRecords(t *testing.T) {
	longest := make([]byte, kiss.MaxFrameBytes)
	stream := kiss.Append([]byte("junk\xc0a\xdbb\xc0c\xdb\xc0"), 1, append(longest, 0))
	got := new(kiss.Decoder).Process(kiss.Append(stream, 2, longest))
	if len(got) != 1 || !bytes.Equal(got[0], append([]byte{2}, longest...)) {
		t.Errorf("got %x", got)
	}
}

func FuzzDecoder(f *testing.F) {
	f.Add([]byte("\xc0\x00a\xdb\xdc\xc0\xdb\xc0"))
	f.Fuzz(func(t *testing.T, stream []byte) {
		for _, record := range new(kiss.Decoder).Process(stream) {
			if len(record) > 1+kiss.MaxFrameBytes || !bytes.Contains(stream, kiss.Append(nil, record[0], record[1:])) {
				t.Fatalf("%x is too long, or was not sent", record)
			}
		}
	})
}
