package protocols

import (
	"bytes"
	"errors"
	"math"
	"os"
	"slices"
	"testing"

	"github.com/qomodem/qomodem/assets"
	"github.com/qomodem/qomodem/internal/link"
	"github.com/qomodem/qomodem/internal/link/folder"
	"github.com/qomodem/qomodem/internal/link/protocol"
	"github.com/qomodem/qomodem/internal/modem"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

// forEach runs a test of what every protocol must do, in the first of its modes.
func forEach(t *testing.T, test func(*testing.T, protocol.Protocol, *modem.Mode)) {
	for _, p := range All() {
		modes := modem.All()
		mode := modes[slices.IndexFunc(modes, func(m *modem.Mode) bool { return m.Carries == p.Traits().Kind })]
		t.Run(p.Traits().Name, func(t *testing.T) { test(t, p, mode) })
	}
}

func TestEveryModeThatCanBeSentHasAProtocol(t *testing.T) {
	for _, mode := range modem.All() {
		traits := Traits(mode)
		if mode.CanSend() != (traits.Name != "") {
			t.Errorf("%s: %+v", mode.Name, traits)
		}
		if _, err := modem.ByName(traits.ReceiveMode); err != nil {
			t.Error(err)
		}
	}
}

func TestChatAndAFileArriveWithTheirSender(t *testing.T) {
	forEach(t, func(t *testing.T, p protocol.Protocol, mode *modem.Mode) {
		if p.Traits().OnlyPictures {
			return // Its own package has the test for pictures.
		}
		data := bytes.Repeat([]byte("0123456789"), 300)
		sender := must(NewSenders(protocol.Operator{Call: "N0CALL"}, 1)).For(mode)
		must(sender.Chat("hello", nil))
		must(sender.File(must(p.Pack(must(p.Prepare("a.bin", data, mode, 0, 0))))))
		receiver := p.NewReceiver(folder.New(t.TempDir(), 1e6))
		var caller Caller
		var news []protocol.News
		for n := 0; sender.Pending(); n++ {
			heard := protocol.Heard{Channel: 3}
			heard.Frame, _ = sender.Next(mode)
			heard.Decoded, heard.StartSeconds = true, float64(n)*mode.FrameSeconds
			heard.From, _ = caller.From(heard.Reception)
			news = append(news, receiver.Handle(heard)...)
		}
		var chat, file bool
		for _, n := range append(news, receiver.Overdue(math.Inf(1))...) {
			if m := n.Message; m != nil && m.From == "N0CALL" && n.Channel == 3 {
				chat = chat || m.Kind == link.Text && m.Text == "hello"
				file = file || m.Name == "a.bin" && bytes.Equal(must(os.ReadFile(m.Path)), data)
			}
		}
		if err := receiver.Close(); err != nil || !chat || !file {
			t.Errorf("chat %t, file %t; %v", chat, file, err)
		}
	})
}

func TestFramesThatIdentifyNameTheStationAndPutOffTheNext(t *testing.T) {
	forEach(t, func(t *testing.T, p protocol.Protocol, mode *modem.Mode) {
		frame := must(p.Identify(protocol.Operator{Call: "N0CALL"}, mode, protocol.Preceding{}))[0]
		call, _ := new(Caller).From(modem.Reception{Frame: frame, Decoded: true})
		due := p.Naming(frame, 0).DueInSeconds
		if call != "N0CALL" || due <= 0 || due > protocol.IdentifySeconds {
			t.Errorf("from %q, and due again in %.1f s", call, due)
		}
	})
}

func TestASenderRefusesWhatItCannotCarry(t *testing.T) {
	forEach(t, func(t *testing.T, p protocol.Protocol, _ *modem.Mode) {
		sender := must(p.NewSender(protocol.Operator{Call: "N0CALL"}, 1))
		if err := sender.Packet([]byte{1}); (err == nil) != p.Traits().Packets {
			t.Errorf("a packet: %v", err)
		}
		for _, packer := range All() {
			_, err := sender.File(must(packer.Pack(must(link.PrepareFile("a.jpg", assets.DemoPicture, 0)))))
			if errors.Is(err, protocol.ErrRepack) != (packer != p) {
				t.Errorf("a file packed for %s: %v", packer.Traits().Name, err)
			}
		}
	})
}
