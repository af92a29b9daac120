package rigctl

import (
	"bytes"
	"net"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"github.com/qomodem/qomodem/internal/station/ports/rig/rigtest"
)

func TestAnswers(t *testing.T) {
	for name, c := range map[string]struct{ lines, want string }{
		"opening":         {`\chk_vfo|\get_powerstat|\get_lock_mode|v|s|m|t`, "0|1|0|RPRT 0|VFOA|0|VFOA|PKTUSB|2700|0"},
		"the step's test": {"F 10489540055.000000|f|F 10489540000|f", "RPRT 0|10489540055|RPRT 0|10489540000"},
		"either band":     {"F 2400041000|f|i|F 10489541000|f", "RPRT 0|2400041000|2400041000|RPRT 0|10489541000"},
		"two bands":       {"S 1 VFOB|I 2400040500|F 10489540100|f|i|s", "RPRT 0|RPRT 0|RPRT 0|10489540100|2400040500|1|VFOB"},
		"B is no channel": {
			"V VFOB|F 10489541000|f|v|V VFOA|f|i", "RPRT 0|RPRT 0|10489541000|VFOB|RPRT 0|10489540000|10489541000",
		},
		"modes":    {"M USB -1|m|X PKTUSB 0|x|M LSB 0|m", "RPRT 0|USB|2700|RPRT 0|PKTUSB|2700|RPRT -1|PKTUSB|2700"},
		"bad dial": {"F 14074000|F NaN|F|I 1e99|f", "RPRT -1|RPRT -1|RPRT -1|RPRT -1|10489540000"},
		"PTT":      {`T 4|T|t|\set_ptt 3|t|T 0|t`, "RPRT -1|RPRT -1|0|RPRT 0|1|RPRT 0|0"},
		"nothing moves while keyed": {
			"I 10489540500|T 1|F 10489541000|F 10489540000|S 1 VFOB|I 10489541000|T 0|S 1 VFOB|T 1|I 10489540000",
			"RPRT 0|RPRT 0|RPRT -9|RPRT 0|RPRT -9|RPRT 0|RPRT 0|RPRT 0|RPRT 0|RPRT -9",
		},
		"the end":     {"l RFPOWER||q|f", "RPRT -11|RPRT 0"},
		"a web page":  {"t|POST / HTTP/1.1|Host: x||T 1", "0"},
		"a long line": {"t|" + strings.Repeat("x", 300) + "|T 1", "0"},
	} {
		_, r := rigtest.New(t)
		var replies bytes.Buffer
		converse(strings.NewReader(strings.ReplaceAll(c.lines, "|", "\n")+"\n"), &replies, r)
		if got := strings.ReplaceAll(replies.String(), "\n", "|"); got != c.want+"|" {
			t.Errorf("%s: got %s, want %s", name, got, c.want)
		}
	}
}

func TestAClientThatTakesNoRepliesIsUnkeyed(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		station, r := rigtest.New(t)
		full, _ := net.Pipe()
		start := time.Now()
		converse(strings.NewReader("T 1\nt\n"), impatient{full}, r)
		if station.Status().Keyed != "" || time.Since(start) >= time.Second {
			t.Errorf("after %v, %q is keyed", time.Since(start), station.Status().Keyed)
		}
	})
}

func FuzzConverse(f *testing.F) {
	f.Add([]byte("\\dump_state\nV VFOB\nF 2400040000.000000\nS 1 VFOB\nI 10489541000\nM USB -1\nT 1\nf\nt\nq\n"))
	f.Fuzz(func(t *testing.T, input []byte) {
		station, r := rigtest.New(t)
		var replies bytes.Buffer
		converse(bytes.NewReader(input), &replies, r)
		if station.Status().Keyed != "" || replies.Len() > 0 && !bytes.HasSuffix(replies.Bytes(), []byte("\n")) {
			t.Fatalf("%q is keyed after %q", station.Status().Keyed, replies.String())
		}
	})
}
