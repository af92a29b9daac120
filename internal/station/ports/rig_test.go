package ports_test

import (
	"fmt"
	"io"
	"net"
	"net/http"
	"strings"
	"testing"
	"time"

	"github.com/coder/websocket"

	"github.com/qomodem/qomodem/internal/station"
	"github.com/qomodem/qomodem/internal/station/api"
	"github.com/qomodem/qomodem/internal/station/ports/rig"
	"github.com/qomodem/qomodem/internal/station/ports/tci"
)

func TestOneClientKeysAndTheOthersAreRefused(t *testing.T) {
	t.Parallel()
	b := newBench(t, nil)
	first, listener := b.dialCAT(), b.dialTCI().greeted()
	first.ask("T 1", "RPRT 0")
	listener.expect("trx:0,", "true")
	listener.send("trx:0,true,vac;trx:0,false;")
	listener.expect("trx:0,", "false")
	listener.expect("trx:0,", "false")
	b.shows("TCI client 1 was refused the transmitter: CAT client 1 is transmitting")
	second := b.dialCAT()
	second.ask("T 1", "RPRT -9")
	second.ask("T 0", "RPRT 0")
	second.ask("F 10489560000", "RPRT -9")
	second.ask("q", "RPRT 0")
	b.shows("CAT client 2 has disconnected")
	b.shows("CAT client 2 cannot tune to 10489.56 MHz")
	if got := b.Status().Keyed; got != "CAT client 1" {
		t.Errorf("%q is keyed", got)
	}
}

func TestTheStationsGuardsRefuseAClient(t *testing.T) {
	t.Parallel()
	for reason, change := range map[string]func(*station.Config){
		"without a call sign": func(c *station.Config) { c.Settings.Call = "" },
		"middle beacon":       func(c *station.Config) { c.Settings.FrequencyHz = 10489.75e6 },
		"no sink is set":      func(c *station.Config) { c.OpenSink = nil },
	} {
		b := newBench(t, change)
		b.dialCAT().ask("T 1", "RPRT -9")
		c := b.dialTCI()
		c.expect("receive_only:", fmt.Sprint(!b.Status().CanTransmit))
		c.greeted().send("trx:0,true,tci;")
		c.expect("trx:0,", "false")
		if why := b.shows("TCI client 1 was refused"); !strings.Contains(why, reason) || b.Status().Busy {
			t.Errorf("want %q, got %q", reason, why)
		}
	}
}

func TestTheDialIsTheStationsFrequencyLess1500Hz(t *testing.T) {
	t.Parallel()
	b := newBench(t, func(c *station.Config) { c.Settings.FrequencyHz = 0 })
	cat, c := b.dialCAT(), b.dialTCI().greeted()
	cat.ask("f", "0")
	cat.ask("F 2400040000", "RPRT 0")
	c.expect("vfo:0,0,", "10489540000")
	if got := b.Status().Settings.FrequencyHz; got != 10489.5415e6 {
		t.Errorf("the frequency is %.0f", got)
	}
	_, err := b.Do(api.Set{Key: "frequency", Text: "10489.62M"})
	check(t, err)
	c.expect("vfo:0,0,", "10489618500")
	cat.ask("f", "2400118500")
}

func TestSplitRealAndFaked(t *testing.T) {
	t.Parallel()
	b := newBench(t, nil)
	cat := b.dialCAT()
	do := func(lines ...string) {
		t.Helper()
		for _, line := range lines {
			cat.ask(line, "RPRT 0")
		}
	}
	do("F 10489540500", "T 1")
	b.awaitTone(toneHz)
	do("T 0", "F 10489540000", "S 1 VFOB", "I 2400040500", "T 1")
	b.awaitTone(toneHz + 500)
	do("T 0", "I 10489550000")
	cat.ask("T 1", "RPRT -9")
	b.shows("a split of +10000 Hz")
}

func TestAKeyedClientThatFailsIsUnkeyed(t *testing.T) {
	for name, c := range map[string]struct {
		fail func(*bench)
		told string
	}{
		"CAT leaves": {func(b *bench) {
			cat := b.dialCAT()
			cat.ask("T 1", "RPRT 0")
			check(b.t, cat.Close())
		}, "CAT client 1 left while it was transmitting"},
		"TCI leaves": {func(b *bench) {
			c := b.dialTCI().greeted()
			c.send("trx:0,true,vac;")
			c.expect("trx:0,", "true")
			check(b.t, c.CloseNow())
		}, "TCI client 1 left while it was transmitting"},
		"TCI stops reading": {func(b *bench) {
			b.dialTCI().greeted().send("trx:0,true,vac;")
		}, "TCI client 1 stopped answering"},
		"TCI sends no audio": {func(b *bench) {
			c := b.dialTCI().greeted()
			c.send("audio_start:0;trx:0,true;")
			c.expect("trx:0,", "true")
			c.expect("trx:0,", "false")
		}, "TCI client 1 was unkeyed: its audio stopped coming"},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			b := newBench(t, nil)
			c.fail(b)
			start := time.Now()
			b.shows(c.told)
			b.awaitOffAir()
			b.sink.mu.Lock()
			defer b.sink.mu.Unlock()
			seconds := float64(len(b.sink.played)) / cardHz
			t.Logf("off the air after %v more, with %.2f s of signal in all", time.Since(start), seconds)
		})
	}
}

func TestStopAndTheTimeLimitAreToldAndFinal(t *testing.T) {
	for name, limit := range map[string]time.Duration{"Stop": time.Minute, "the time limit": time.Second} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			b := newBench(t, func(c *station.Config) { c.Settings.Transmit.Limit = limit })
			c := b.dialTCI().greeted()
			c.send("trx:0,true,vac;")
			c.expect("trx:0,", "true")
			if name == "Stop" {
				b.Stop()
			}
			c.expect("trx:0,", "false")
			b.shows("TCI client 1 was unkeyed")
			b.awaitOffAir()
			c.send("drive:0,50;trx:0;")
			c.expect("trx:0,", "false")
			b.dialCAT().ask("t", "0")
			if s := b.Status(); s.Busy || s.Settings.Transmit.LevelDB != 0 {
				t.Errorf("busy: %t, at %v dB", s.Busy, s.Settings.Transmit.LevelDB)
			}
		})
	}
}

func TestAWebPageIsRefused(t *testing.T) {
	t.Parallel()
	b := newBench(t, nil)
	for _, origin := range []string{"https://example.com", "null", "http://" + b.tci} {
		options := &websocket.DialOptions{HTTPHeader: http.Header{"Origin": {origin}}}
		_, reply, err := websocket.Dial(t.Context(), "ws://"+b.tci, options)
		if err == nil || reply.StatusCode != http.StatusForbidden {
			t.Errorf("%s got %v", origin, err)
		}
	}
	b.shows("A web page was refused")
	b.dialCAT().ask("POST / HTTP/1.1\r\nHost: "+b.cat+"\r\n\r\nT 1", "")
}

func TestLimitsOnClientsAndMessages(t *testing.T) {
	t.Parallel()
	b := newBench(t, nil)
	var last *tciClient
	for range rig.MaxClients {
		last = b.dialTCI().greeted()
		b.dialCAT().ask("t", "0")
	}
	b.dialCAT().ask("t", "")
	if _, _, err := websocket.Dial(t.Context(), "ws://"+b.tci, nil); err == nil {
		t.Error("one client too many has come in")
	}
	last.send("start;" + strings.Repeat(" ", tci.MaxMessageBytes-6))
	last.expect("start", "")
	_ = last.Write(t.Context(), websocket.MessageText, make([]byte, 2*tci.MaxMessageBytes)) // It may be cut short.
	b.shows("TCI client 8 has disconnected")
}

func TestAPortThatIsTakenIsNamed(t *testing.T) {
	t.Parallel()
	b := newBench(t, nil)
	s := b.Status().Settings
	s.CAT = b.cat
	if _, err := station.Start(station.Config{Settings: s}); err == nil || !strings.Contains(err.Error(), "(cat)") {
		t.Errorf("got %v", err)
	}
	receiver, err := station.Start(station.Config{Settings: s, ListenOnly: true})
	check(t, err)
	check(t, receiver.Close())
}

func TestClosingDropsEveryClient(t *testing.T) {
	t.Parallel()
	b := newBench(t, nil)
	mute, err := net.Dial("tcp", b.tci)
	check(t, err)
	b.dialTCI().greeted()
	cat := b.dialCAT()
	cat.ask("T 1", "RPRT 0")
	check(t, b.Close())
	for _, conn := range []net.Conn{mute, cat} {
		_, _ = io.Copy(io.Discard, conn) // That ends only once the server has hung up.
		check(t, conn.Close())
	}
	if b.Status().OnAir {
		t.Error("it is on the air")
	}
}
