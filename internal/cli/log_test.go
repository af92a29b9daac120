package cli

import (
	"context"
	"encoding/binary"
	"encoding/json"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"testing"

	"github.com/qomodem/qomodem/internal/radio/rtltcp/rtltcptest"
	"github.com/qomodem/qomodem/internal/station/logbook"
	"github.com/qomodem/qomodem/internal/testkit"
)

func TestLogPrintsAndExports(t *testing.T) {
	dir := t.TempDir()
	command := "log --config " + filepath.Join(dir, "settings.toml")
	run(t, command).want(t, exitOK, "nothing")
	run(t, command+" --adif --json").want(t, exitUsage, "not both")
	if err := os.CopyFS(filepath.Join(dir, "logbook"), os.DirFS("../station/logbook/testdata/v1")); err != nil {
		t.Fatal(err)
	}
	const hostile = `{"message":{"id":"C","time":"2026-12-20T19:03:00Z","text":"a\u001b[2J\nb"}}` + "\n{torn"
	if err := os.WriteFile(filepath.Join(dir, "logbook", "v1-c.jsonl"), []byte(hostile), 0o666); err != nil {
		t.Fatal(err)
	}
	for flag, want := range map[string]string{
		"":        "N1CALL   2026-12-20 19:00:00  10489.6200 MHz  32apsk  +18   +16",
		" --adx":  "<SAT_NAME>QO-100</SAT_NAME>",
		" --adif": "<PROP_MODE:3>SAT <SAT_NAME:6>QO-100",
		" --json": `{"station":{"call":"N1CALL","time":"2026-12-20T19:02:00Z","downlink_hz":10489620040,`,
	} {
		got := run(t, command+flag).want(t, exitOK, "passed over: 1").stdout
		if !strings.Contains(got, want) || strings.Contains(got, "\x1b") {
			t.Errorf("log%s printed %q", flag, got)
		}
	}
}

func TestContactsAreAddedCorrectedAndDeletedByCommandAndInAStation(t *testing.T) {
	t.Chdir(t.TempDir())
	write(t, "settings.toml", []byte("call = 'N0CALL'\nfrequency = '10489.62M'\n"))
	const config = " --config settings.toml"
	add := func(call string) string {
		var added logbook.Record
		printed := mustRun(t, "log add "+call+" --sent 59 --json"+config).stdout
		if err := json.Unmarshal([]byte(printed), &added); err != nil {
			t.Fatal(err)
		}
		return added.Contact.ShortID()
	}
	ids := []string{add("n1call"), add("n2call"), add("n3call"), add("n4call")}
	mustRun(t, "log edit "+ids[0]+" --name Søren --start 2026-01-01T10:00:00Z"+config)
	mustRun(t, "log delete "+ids[1]+config)
	run(t, "log delete "+ids[1]+config).want(t, exitFailure, "no contact")
	run(t, "log edit "+ids[0]+config).want(t, exitUsage, "say what")
	typed := "/listen usb\n/log n5call 59 -07 name=Ann Lee locator=jo31\n/log edit " + ids[2] + " call=N3CALL/P\n" +
		"/log delete " + ids[3] + "\n/log list\n/log\n"
	runWith(t.Context(), strings.NewReader(typed), strings.Fields("station --sink out.wav"+config)...).
		want(t, exitFailure, "type /log CALL")
	got := strings.Join(strings.Fields(mustRun(t, "log contacts"+config).stdout), " ")
	for _, want := range []string{
		"N1CALL 2026-01-01 10:00:00 10489.6200 MHz SSB 59 Søren", " N3CALL/P ", " MHz USB 59 -07 JO31 Ann Lee",
	} {
		if !strings.Contains(got, want) || strings.Count(got, "MHz") != 3 {
			t.Errorf("want %q among three in %q", want, got)
		}
	}
	if all := mustRun(t, "log --json"+config).stdout; strings.Count(all, "\n") != 3 {
		t.Errorf("printed %s", all)
	}
}

func TestStationAndScanShareTheLogAndKeepRecordingsOutOfIt(t *testing.T) {
	t.Chdir(t.TempDir())
	write(t, "settings.toml", []byte("call = 'N0CALL'\n"))
	const flags = " --config settings.toml --rate 250k --frequency 435M "
	ctx, interrupt := context.WithCancel(t.Context())
	var programs sync.WaitGroup
	defer programs.Wait()
	defer interrupt()
	for call, command := range map[string]string{"N1CALL": "scan" + flags, "N2CALL": "station" + flags + "--source "} {
		mustRun(t, "tx --rate 250k --freq 60k --text N0CALL? --call "+call+" "+call+".cf32")
		samples := make([]complex64, len(read(t, call+".cf32"))/8)
		if _, err := binary.Decode(read(t, call+".cf32"), binary.LittleEndian, samples); err != nil {
			t.Fatal(err)
		}
		server := rtltcptest.Start(t, rtltcptest.Config{Samples: slices.Concat(make([]complex64, 100e3), samples)})
		programs.Go(func() { runWith(ctx, strings.NewReader(""), strings.Fields(command+"rtltcp://"+server.Addr())...) })
	}
	stored := func() logbook.Log {
		log, _, _ := logbook.Load("logbook")
		return log
	}
	testkit.Eventually(t, "both messages on the disk", func() bool { return len(stored().Messages) == 2 })
	interrupt()
	programs.Wait()
	replayed := mustRun(t, "scan --config settings.toml --rate 250k N1CALL.cf32").stdout
	if log := stored(); !strings.Contains(replayed, "N0CALL?") || len(log.Messages) != 2 || len(log.Stations) != 2 {
		t.Errorf("after replaying %q, the log has %+v", replayed, log)
	}
}
