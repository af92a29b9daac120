package kiss_test

import (
	"io"
	"net"
	"testing"

	"github.com/qomodem/qomodem/internal/link/kiss"
)

func TestTheFirstClientGetsTheLatestFramesEvenAtClose(t *testing.T) {
	server, err := kiss.Listen("127.0.0.1:0", nil)
	if err != nil {
		t.Fatal(err)
	}
	first := server.AwaitClient()
	for i := range 1100 {
		server.Broadcast([]byte{byte(i / 100)})
	}
	client, err := net.Dial("tcp", server.Addr().String())
	if err != nil {
		t.Fatal(err)
	}
	defer func() { _ = client.Close() }()
	<-first
	for range 500 {
		server.Broadcast([]byte{99})
	}
	if err := server.Close(); err != nil {
		t.Error(err)
	}
	data, err := io.ReadAll(client)
	if records := new(kiss.Decoder).Process(data); len(records) != 1024+500 || records[1023][1] != 10 {
		t.Errorf("%d records, %v", len(records), err)
	}
}
