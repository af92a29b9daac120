package cli

import (
	"bytes"
	"strings"
	"testing"
)

func TestTxSendsInHSModemsModes(t *testing.T) {
	withInput(t, 1)
	want := randomFile(t, "Grüße.bin", 300)
	run(t, "tx --mode hs-7200 --call N0CALL --name Kim --rate 8000 --file Grüße.bin a.wav").want(t, exitOK,
		"Sent 31 frames of hs-7200")
	run(t, "rx --mode hsmodem --save-dir out a.wav").want(t, exitOK, "31 frames good")
	if !bytes.Equal(read(t, "out/Grusse.bin"), want) {
		t.Error("the file differs")
	}
	run(t, "tx --mode hs-7200 --raw in b.wav").want(t, exitUsage, "no raw frames")
	o := mustRun(t, "loopback --mode hs-4410 --seconds 2 --tx-rate 8000 c.wav c.wav")
	if !strings.Contains(o.stdout, "Passed: all 4 frames") {
		t.Errorf("%s", o.stdout)
	}
}
