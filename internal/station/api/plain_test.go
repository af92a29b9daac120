package api_test

import (
	"bytes"
	"encoding/json"
	"errors"
	"go/ast"
	"go/parser"
	"go/token"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/qomodem/qomodem/internal/link"
	"github.com/qomodem/qomodem/internal/modem"
	"github.com/qomodem/qomodem/internal/station/api"
	"github.com/qomodem/qomodem/internal/station/event"
	"github.com/qomodem/qomodem/internal/station/report"
	"github.com/qomodem/qomodem/internal/station/transmit"
)

// implementers returns the types of a package that have a marker method.
func implementers(t *testing.T, dir, method string) (names []string) {
	t.Helper()
	paths, _ := filepath.Glob(filepath.Join(dir, "*.go"))
	for _, path := range paths {
		file, err := parser.ParseFile(token.NewFileSet(), path, nil, 0)
		if err != nil {
			t.Fatal(err)
		}
		for _, declaration := range file.Decls {
			if f, ok := declaration.(*ast.FuncDecl); ok && f.Recv != nil && f.Name.Name == method {
				names = append(names, f.Recv.List[0].Type.(*ast.Ident).Name)
			}
		}
	}
	slices.Sort(names)
	return names
}

func typesOf[T any](values []T) (types []reflect.Type, names []string) {
	for _, value := range values {
		types, names = append(types, reflect.TypeOf(value)), append(names, reflect.TypeOf(value).Name())
	}
	slices.Sort(names)
	return types, names
}

var events = []event.Event{
	event.Frame{Reception: modem.Reception{Frame: modem.Frame{Mode: modem.Default()}, Decoded: true}},
	event.Operator{Mode: modem.Default()},
	event.Text{},
	event.File{},
	event.Picture{},
	event.Drawing{},
	event.Spot{},
	event.Spectrum{},
	event.Bulletin{},
	event.Packet{},
	event.Message{},
	event.Setting{},
	event.Sent{},
	event.Connection{},
	event.Delivery{},
	event.OnAir{},
	event.Uplink{},
	event.End{},
	event.Notice{Text: "A notice."},
	event.Stream{},
	event.CQ{},
	event.ChannelState{},
	event.Dropped{},
	event.Keyed{},
	event.AudioWanted{},
	event.Sound{},
}

var commands = []api.Command{
	api.Chat{},
	api.SendFile{},
	api.Deliver{},
	api.RequestBlocks{},
	api.RepeatBlocks{},
	api.Packet{},
	api.Tone{},
	api.Pattern{},
	api.TestPTT{},
	api.FindUplink{},
	api.Ask{},
	api.SendHeld{},
	api.MoveToFree{},
	api.Cancel{},
	api.Stop{},
	api.Set{},
	api.SetAll{},
	api.AddChannel{},
	api.RemoveChannel{},
	api.WatchBeacon{},
	api.Record{},
	api.Monitor{},
	api.SetPace{},
	api.Claim{},
	api.Listen{},
	api.Connect{},
	api.SendCQ{},
	api.Write{},
	api.Backlog{},
	api.Consumed{},
	api.CaughtUp{},
	api.Disconnect{},
	api.Abort{},
	api.Key{},
	api.Track{},
	api.EndTrack{},
	api.Unkey{},
	api.Audio{},
}

func TestEveryEventHasATextAndAJSONForm(t *testing.T) {
	if _, names := typesOf(events); !slices.Equal(names, implementers(t, "../event", "event")) {
		t.Fatalf("this test has %v of %v", names, implementers(t, "../event", "event"))
	}
	kinds := map[string]bool{}
	for _, e := range events {
		var line bytes.Buffer
		var record struct{ Event string }
		err := errors.Join(report.WriteEvent(&line, e), json.Unmarshal(line.Bytes(), &record))
		if err != nil || record.Event == "" || kinds[record.Event] || report.Describe(e) == "" {
			t.Errorf("%T is %q, and in JSON %q: %v", e, report.Describe(e), line.String(), err)
		}
		kinds[record.Event] = true
	}
}

// neverChanged are shared, but nothing writes to them once they are made.
var neverChanged = []reflect.Type{
	reflect.TypeFor[*modem.Mode](), reflect.TypeFor[*link.File](), reflect.TypeFor[*transmit.Parcel](),
	reflect.TypeFor[time.Time](), reflect.TypeFor[error](), reflect.TypeFor[api.Sending](), reflect.TypeFor[link.Leading](),
}

// notPlain returns the path to a function, a channel or a lock in a type, or "".
func notPlain(kind reflect.Type) string {
	if slices.Contains(neverChanged, kind) {
		return ""
	}
	switch kind.Kind() {
	case reflect.Func, reflect.Chan, reflect.Interface, reflect.UnsafePointer:
		return kind.String()
	case reflect.Pointer, reflect.Slice, reflect.Array, reflect.Map:
		return notPlain(kind.Elem())
	case reflect.Struct:
		if strings.HasPrefix(kind.PkgPath(), "sync") {
			return kind.String()
		}
		for field := range kind.Fields() {
			if path := notPlain(field.Type); path != "" {
				return field.Name + "." + path
			}
		}
	}
	return ""
}

func TestCommandsEventsAndTheStatusArePlainValues(t *testing.T) {
	commandTypes, names := typesOf(commands)
	if !slices.Equal(names, implementers(t, ".", "command")) {
		t.Fatalf("this test has %v of %v", names, implementers(t, ".", "command"))
	}
	eventTypes, _ := typesOf(events)
	for _, kind := range slices.Concat(commandTypes, eventTypes, []reflect.Type{reflect.TypeFor[api.Status]()}) {
		if path := notPlain(kind); path != "" {
			t.Errorf("%v holds %s", kind, path)
		}
	}
}
