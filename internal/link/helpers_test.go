package link

import (
	"bytes"
	"errors"
	"math/rand/v2"
	"os"
	"slices"
	"testing"
)

const apskPayloadBytes = 838

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func noise(n int) []byte {
	data := make([]byte, n)
	must(rand.NewChaCha8([32]byte{byte(n)}).Read(data))
	return data
}

func newSender(seed uint64) *Sender { return must(NewSender("N0CALL", seed)) }

func prepare(name string, data []byte) *File { return must(PrepareFile(name, data, DefaultRedundancy)) }

func drain(s *Sender, payloadBytes int) (payloads [][]byte) {
	for s.Pending() {
		payloads = append(payloads, s.Next(payloadBytes))
	}
	return payloads
}

// transmit returns the payloads of a file, as sent by a new process.
func transmit(f *File, seed uint64) [][]byte {
	s := newSender(seed)
	s.File(f)
	return drain(s, apskPayloadBytes)
}

func newReceiver(tb testing.TB, dir string, maxDiskBytes int64) *Receiver {
	r := must(NewReceiver(ReceiverConfig{SaveDir: dir, MaxDiskBytes: maxDiskBytes}))
	tb.Cleanup(func() {
		if err := r.Close(); err != nil {
			tb.Error(err)
		}
	})
	return r
}

// hear returns all events but Heard, and all errors.
func hear(r *Receiver, payloads ...[]byte) (events []Event, failures error) {
	for _, payload := range payloads {
		got, err := r.Handle(payload)
		events, failures = append(events, got...), errors.Join(failures, err)
	}
	return slices.DeleteFunc(events, func(e Event) bool { return e.Kind == Heard }), failures
}

type failer interface {
	Helper()
	Fatalf(format string, args ...any)
}

func wantFile(t failer, r *Receiver, payloads [][]byte, data []byte) Event {
	t.Helper()
	events, err := hear(r, payloads...)
	if err != nil || len(events) != 1 || events[0].Kind != FileSaved {
		t.Fatalf("want one file, got %+v, error %v, progress %+v", events, err, r.Progress())
	}
	if !bytes.Equal(must(os.ReadFile(events[0].Path)), data) || events[0].Size != int64(len(data)) {
		t.Fatalf("%s differs from what was sent", events[0].Path)
	}
	return events[0]
}

func wantNothing(t failer, r *Receiver, payloads [][]byte) {
	t.Helper()
	if events, err := hear(r, payloads...); err != nil || len(events) != 0 {
		t.Fatalf("want nothing, got %+v, error %v", events, err)
	}
}

func without(payloads [][]byte, first, count int) [][]byte {
	return slices.Concat(payloads[:first], payloads[first+count:])
}

func list(dir string) (names []string) {
	for _, entry := range must(os.ReadDir(dir)) {
		names = append(names, entry.Name())
	}
	return names
}
