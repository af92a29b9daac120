package pluto

import (
	"bufio"
	"bytes"
	"strings"
	"testing"
)

func repliesTo(text string) replies { return replies{bufio.NewReader(strings.NewReader(text))} }

func TestValueReplies(t *testing.T) {
	if got, err := repliesTo("\n\r\n14\n-10.000000 dB\x00\n").value(); got != "-10.000000 dB" || err != nil {
		t.Errorf("got %q, %v", got, err)
	}
	for text, want := range map[string]string{
		"-19\n": "no such device", "-5\n": "Linux error 5", "4097\n": "unexpected", "2\nabc\n": "unexpected",
		"SSH-2.0\r\n": "IIO daemon", "5\nab": "EOF", strings.Repeat("\n", 20): "unexpected",
		strings.Repeat("1", 5000): "unexpected",
	} {
		_, err := repliesTo(text).value()
		wantError(t, err, want)
	}
}

func TestBlockReplies(t *testing.T) {
	data := make([]byte, 8)
	if err := repliesTo("4\n00000003\n\nbcd4\nefgh").block(data); string(data) != "\nbcdefgh" || err != nil {
		t.Errorf("got %q, %v", data, err)
	}
	for text, want := range map[string]string{
		"4\n00000003\nabcd0\n": "after 4 of 8", "4\n00000003\nabcd-110\n": "timed out",
		"8\n00000001\nabcdefgh": "channels", "12\n": "unexpected",
	} {
		wantError(t, repliesTo(text).block(data), want)
	}
}

func FuzzReplies(f *testing.F) {
	for _, seed := range []string{"4\nfdd\x00\n", "-22\n", "4\n00000003\nabcd4\nefgh", "\n0\n\n", "-2147483648\n"} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, text string) {
		if n, err := repliesTo(text).count(100); err == nil && (n < 0 || n > 100) {
			t.Errorf("count gave %d", n)
		}
		if value, err := repliesTo(text).value(); err == nil && !strings.Contains(text, value) {
			t.Errorf("value gave %q", value)
		}
		// A block that is accepted owes nothing to what the buffer held before.
		zeros, ones := make([]byte, 8), bytes.Repeat([]byte{0xff}, 8)
		if repliesTo(text).block(zeros) == nil && (repliesTo(text).block(ones) != nil || !bytes.Equal(zeros, ones)) {
			t.Errorf("block gave %q and then %q", zeros, ones)
		}
	})
}
