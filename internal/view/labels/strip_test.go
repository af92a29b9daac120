package labels

import (
	"fmt"
	"image"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"github.com/qomodem/qomodem/internal/testkit"
)

// The rooms begin below that of a screen of 800×480.
func TestNoLabelCoversASignalOrAnotherLabel(t *testing.T) {
	testkit.Check(t, func(t *rapid.T) {
		width, room := rapid.IntRange(200, 1900).Draw(t, "width"), rapid.IntRange(30, 400).Draw(t, "room")
		strip := Strip{Width: float32(width), Room: float32(room)}
		var before []Label
		for round := range 3 {
			labels, lanesBefore := slices.Clone(before[len(before)/2:]), strip.Lanes
			for n := range rapid.IntRange(0, 60).Draw(t, "new") {
				labels = append(labels, Label{
					Text: fmt.Sprint(round, n), X: float32(rapid.IntRange(0, width).Draw(t, "x")),
					Width: float32(6 * rapid.IntRange(2, 20).Draw(t, "sixths")), Faded: rapid.Bool().Draw(t, "faded"),
				})
			}
			strip.Arrange(labels, before)
			if strip.Lanes < lanesBefore || strip.Height() >= strip.Room || strip.Lanes > 1 && strip.Height() > 0.6*strip.Room+0.01 {
				t.Fatalf("from %d lanes to %+v", lanesBefore, strip)
			}
			// A signal may be of any width, so all of the waterfall is to stay clear.
			taken := []image.Rectangle{image.Rect(0, int(strip.Height()), width, room)}
			for _, l := range labels {
				if l.Lane == NoRoom {
					if strip.Lanes < strip.MaxLanes() {
						t.Fatalf("%+v is left out of %+v", l, strip)
					}
					continue
				}
				box := image.Rect(0, 0, int(l.Width), Height).Add(image.Pt(int(l.Left), int(strip.Top(l))))
				if !box.In(image.Rect(0, 0, width, room)) || slices.ContainsFunc(taken, box.Overlaps) {
					t.Fatalf("%v is outside %+v, or covers one of %v", box, strip, taken)
				}
				taken = append(taken, box)
			}
			before = labels
		}
	})
}
