package trend

import (
	"slices"
	"testing"
	"time"

	"pgregory.net/rapid"

	"github.com/qomodem/qomodem/internal/modem"
	"github.com/qomodem/qomodem/internal/testkit"
	"github.com/qomodem/qomodem/internal/view/desk"
)

func TestSendersAndClocksAreKeptApart(t *testing.T) {
	frame := func(sender, recording string, seconds int64, volts float64) (f desk.Frame) {
		f.Mode, f.Recording, f.StartSeconds = modem.Default(), recording, float64(seconds)
		f.Fields = []modem.Field{{Name: "spacecraft", Text: sender}, {Name: "battery", Value: volts, Unit: "V"}}
		if recording == "" {
			f.Time, f.StartSeconds = time.Unix(seconds, 0), 0
		}
		return f
	}
	frames := []desk.Frame{
		frame("A", "", 2000, 1), frame("B", "", 2001, 2), frame("A", "x.wav", 5, 3), frame("A", "y.wav", 6, 4),
		frame("A", "", 1000, 5), frame("A", "x.wav", 10, 6),
	}
	for like, want := range [][]Point{{{1000, 5}, {2000, 1}}, {{2001, 2}}, {{5, 3}, {10, 6}}, {{6, 4}}} {
		got := Of(frames, frames[like], frames[like].Fields[1])
		if !slices.Equal(got.Points, want) || got.UTC != (like < 2) {
			t.Errorf("like frame %d: %+v", like, got)
		}
	}
}

func TestLabels(t *testing.T) {
	const noon = 1704110400 // of 2024-01-01
	pass := Series{UTC: true, Points: []Point{{noon - 20, 8.13}, {noon + 500, 8.27}}}
	days := Series{UTC: true, Points: []Point{{noon, 7}, {noon + 3*day, 7}}}
	for i, c := range []struct {
		scale Scale
		want  []string
	}{
		{pass.Values(3), []string{"8.10", "8.15", "8.20", "8.25", "8.30"}},
		{pass.Times(3), []string{"12:00", "12:05"}},
		{days.Values(5), []string{"6", "7", "8"}},
		{days.Times(4), []string{"2024-01-02", "2024-01-03", "2024-01-04"}},
		{Series{Points: []Point{{0.5, 0}, {70, 0}}}.Times(3), []string{"0:00", "0:30", "1:00"}},
	} {
		if !slices.EqualFunc(c.scale.Ticks, c.want, func(tick Tick, want string) bool { return tick.Label == want }) {
			t.Errorf("case %d: got %v, want %v", i, c.scale.Ticks, c.want)
		}
	}
}

func TestScalesHoldEveryPointWithFewTicks(t *testing.T) {
	testkit.Check(t, func(t *rapid.T) {
		s, steps, seconds := Series{UTC: true}, rapid.IntRange(1, 12).Draw(t, "steps"), 1.7e9
		for _, value := range rapid.SliceOfN(rapid.Float32Range(-1e19, 1e19), 1, 4).Draw(t, "values") {
			seconds += rapid.Float64Range(0, 1e8).Draw(t, "wait")
			s.Points = append(s.Points, Point{seconds, float64(value)})
		}
		values, times := s.Values(steps), s.Times(steps)
		if len(values.Ticks) < 2 || len(values.Ticks) > steps+3 || len(times.Ticks) > steps+1 {
			t.Fatalf("%v and %v", values, times)
		}
		for _, p := range s.Points {
			if x, y := times.Share(p.Seconds), values.Share(p.Value); !(x > 0 && x < 1 && y > -1e-3 && y < 1+1e-3) {
				t.Fatalf("%v lies at %v, %v", p, x, y)
			}
		}
	})
}
