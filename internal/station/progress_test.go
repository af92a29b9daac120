package station

import (
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/qomodem/qomodem/internal/settings"
	"github.com/qomodem/qomodem/internal/station/event"
	"github.com/qomodem/qomodem/internal/station/report"
	"github.com/qomodem/qomodem/internal/testkit"
)

func TestOnlyAWholeFileIsCalledSentAndAnAbandonedOneFades(t *testing.T) {
	t.Parallel()
	b := newBench(t, 55, nil, nil)
	b.sendRandomFile(t, 200_000)
	testkit.Eventually(t, "a download", func() bool { return len(b.Status().Receiving) > 0 })
	b.Stop()
	b.awaitIdle(t)
	status := b.Status()
	heard := status.Receiving[0]
	whole := status.Incoming(heard.Heard.At)[0].Left.Seconds() / (1 - heard.Done)
	if whole < 146 || whole > 150 { // 200 kB at 818 bytes in 0.603 s
		t.Errorf("%+v would take %.1f s in all", heard, whole)
	}
	if later := status.Incoming(heard.Heard.At.Add(10 * time.Second)); len(later) != 1 || later[0].Outlook() != "stalled" {
		t.Errorf("after a silence: %+v", later)
	}
	if gone := status.Incoming(heard.Heard.At.Add(2 * time.Minute)); len(gone) != 0 {
		t.Errorf("after a long one: %+v", gone)
	}

	b.sendRandomFile(t, 1000)
	b.awaitIdle(t)
	var text strings.Builder
	for _, sent := range seen[event.Sent](b) {
		text.WriteString(report.Describe(sent))
		must(t, report.WriteEvent(&text, sent))
	}
	if text.String() != `Sent data.bin, 1000 bytes.{"event":"sent","name":"data.bin","bytes":1000}`+"\n" {
		t.Errorf("got %s", &text)
	}
}

func TestAnUnusableSaveFolderIsReportedAtTheStart(t *testing.T) {
	t.Parallel()
	file := filepath.Join(t.TempDir(), "file")
	must(t, os.WriteFile(file, nil, 0o666))
	b := newBench(t, 55, func(s *settings.Settings) { s.Files.SaveDir = file }, nil)
	if notice := b.awaitNotice(t, "is not a folder"); !notice.Problem {
		t.Errorf("%+v", notice)
	}
}
