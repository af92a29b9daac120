package testkit

import (
	"bufio"
	"bytes"
	"encoding/json"
	"fmt"
	"os"
	"os/exec"
	"testing"
	"time"
)

const isolated = "QOMODEM_TEST_IS_ISOLATED"

// Isolate runs the calling test again, in a network namespace that has only loopback. It reports true in that run,
// and false in the first, which must then return.
func Isolate(t *testing.T, programs ...string) bool {
	t.Helper()
	if os.Getenv(isolated) != "" {
		return true
	}
	needPrograms(t, append(programs, "unshare")...)
	args := []string{"--net"}
	if os.Geteuid() != 0 {
		args = append(args, "--map-current-user", "--keep-caps")
	}
	// The rights that bring loopback up are given up before anything else runs.
	args = append(args, "sh", "-c", `PATH=$PATH:/usr/sbin:/sbin ip link set lo up && `+
		`exec setpriv --inh-caps=-all --ambient-caps=-all "$@"`, "sh")
	if out, err := exec.Command("unshare", append(args, "true")...).CombinedOutput(); err != nil {
		Missing(t, fmt.Sprintf("a network namespace (%v: %s)", err, bytes.TrimSpace(out)))
	}
	again := exec.Command("unshare", append(args, os.Args[0], "-test.run=^"+t.Name()+"$", "-test.v")...)
	again.Env = append(os.Environ(), isolated+"=1")
	if out, err := again.CombinedOutput(); err != nil || !bytes.Contains(out, []byte("--- PASS: "+t.Name())) {
		t.Fatalf("in its namespace: %v\n%s", err, out)
	}
	return false
}

// Browser is a tab of a headless Chromium, driven by the DevTools protocol on a pair of pipes.
type Browser struct {
	// Complaints are the errors of scripts, and the breaches of the page's policy, that have been seen so far.
	Complaints []string

	tb       testing.TB
	to, from *os.File
	replies  *bufio.Reader
	calls    int
	session  string
}

// browserResult has the fields that we read of any reply.
type browserResult struct {
	TargetID, SessionID string
	Result              struct{ Value string }
}

// StartBrowser opens a page. Chromium looks for its maker's hosts, so the test must have been through Isolate.
func StartBrowser(tb testing.TB, url string) *Browser {
	tb.Helper()
	if os.Getenv(isolated) == "" {
		tb.Fatal("the browser runs only in a test that is isolated")
	}
	profile, err := os.MkdirTemp("", "chromium")
	if err != nil {
		tb.Fatal(err)
	}
	chromium := exec.Command("chromium", "--headless", "--disable-gpu", "--disable-quic", "--no-first-run",
		"--disable-background-networking", "--disable-component-update", "--disable-sync", "--remote-debugging-pipe",
		"--user-data-dir="+profile)
	if os.Geteuid() == 0 {
		chromium.Args = append(chromium.Args, "--no-sandbox") // It will not start as root with one.
	}
	itsIn, to := pipe(tb)
	from, itsOut := pipe(tb)
	chromium.ExtraFiles = []*os.File{itsIn, itsOut}
	if err := chromium.Start(); err != nil {
		tb.Fatal(err)
	}
	_ = itsOut.Close() // Its end is then seen.
	tb.Cleanup(func() {
		stopServer(chromium)
		// Its children write on for a moment.
		Eventually(tb, "the browser's folder to go", func() bool { return os.RemoveAll(profile) == nil })
	})
	b := &Browser{tb: tb, to: to, from: from, replies: bufio.NewReader(from)}
	tab := b.call("Target.createTarget", `{"url":"about:blank"}`).TargetID
	b.session = b.call("Target.attachToTarget", `{"flatten":true,"targetId":`+quoted(tab)+`}`).SessionID
	b.call("Runtime.enable", "{}")
	b.call("Log.enable", "{}")
	b.call("Page.navigate", `{"url":`+quoted(url)+`}`)
	return b
}

func pipe(tb testing.TB) (r, w *os.File) {
	r, w, err := os.Pipe()
	if err != nil {
		tb.Fatal(err)
	}
	tb.Cleanup(func() { _, _ = r.Close(), w.Close() })
	return r, w
}

func quoted(s string) string {
	data, _ := json.Marshal(s) // A string always encodes.
	return string(data)
}

func (b *Browser) call(method, params string) browserResult {
	b.tb.Helper()
	b.calls++
	if b.session != "" {
		params += `,"sessionId":` + quoted(b.session)
	}
	_, _ = fmt.Fprintf(b.to, `{"id":%d,"method":%q,"params":%s}`+"\x00", b.calls, method, params) // Or no reply comes.
	_ = b.from.SetReadDeadline(time.Now().Add(patience))
	for {
		var reply struct {
			ID     int
			Method string
			Result browserResult
			Params struct{ Entry struct{ Source string } }
		}
		data, err := b.replies.ReadBytes(0)
		if err == nil {
			err = json.Unmarshal(data[:len(data)-1], &reply)
		}
		switch {
		case err != nil:
			b.tb.Fatalf("the browser's answer to %s: %v", method, err)
		case reply.ID == b.calls:
			return reply.Result
		case reply.Method == "Runtime.exceptionThrown", reply.Params.Entry.Source == "security":
			b.Complaints = append(b.Complaints, string(data))
		}
	}
}

// Value returns that of an expression in JavaScript, as a string. It is empty if the expression fails.
func (b *Browser) Value(expression string) string {
	b.tb.Helper()
	return b.call("Runtime.evaluate", `{"expression":`+quoted("String("+expression+")")+`}`).Result.Value
}

// Await waits until an expression is true.
func (b *Browser) Await(expression string) {
	b.tb.Helper()
	Eventually(b.tb, expression, func() bool {
		time.Sleep(50 * time.Millisecond) // Asking costs the browser more than it costs us.
		return b.Value(expression) == "true"
	})
}
