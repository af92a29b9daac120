package link

import (
	"crypto/sha256"
	"encoding/hex"
	"os"
	"slices"
	"testing"
)

// testdata/partial-v1 is a save folder as the first release left it, with part
// of a compressed file and a torn last entry, and the payloads of a repeat that
// is too short by itself. Every later release must complete the file from the
// two. Never make them again: add a new fixture for a new format.
func TestEveryReleaseCompletesThePartialFixture(t *testing.T) {
	const wantName, wantSHA256 = "squares.txt", "56e98bc1bb71aa2b205ca4c07fbaea5efd18e450012d2fb46ceeb654298c46af"
	dir := t.TempDir()
	repeat := slices.Collect(slices.Chunk(must(os.ReadFile("testdata/partial-v1/repeat.payloads")), apskPayloadBytes))
	wantNothing(t, newReceiver(t, t.TempDir(), 0), repeat)

	if err := os.CopyFS(dir, os.DirFS("testdata/partial-v1/received")); err != nil {
		t.Fatal(err)
	}
	events, err := hear(newReceiver(t, dir, 0), repeat...)
	if err != nil || len(events) != 1 || events[0].Name != wantName || events[0].From != "N0CALL" {
		t.Fatalf("got %+v, error %v", events, err)
	}
	if sum := sha256.Sum256(must(os.ReadFile(events[0].Path))); hex.EncodeToString(sum[:]) != wantSHA256 {
		t.Errorf("the file's SHA-256 is %x", sum)
	}
	if names := list(dir); !slices.Equal(names, []string{wantName}) {
		t.Errorf("the folder holds %v", names)
	}
}
