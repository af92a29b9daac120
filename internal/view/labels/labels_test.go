package labels

import (
	"fmt"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"github.com/qomodem/qomodem/internal/testkit"
)

func TestLabelsStayApartWithinBoundsAndHoldStill(t *testing.T) {
	testkit.Check(t, func(t *rapid.T) {
		width, laneCount := float32(rapid.IntRange(20, 1000).Draw(t, "width")), rapid.IntRange(1, 6).Draw(t, "lanes")
		var before []Label
		for range 3 {
			labels := slices.Clone(before[len(before)/4:])
			for i := range labels {
				labels[i].Faded = rapid.Bool().Draw(t, "faded")
			}
			kept := slices.Clone(labels)
			for range rapid.IntRange(0, 30).Draw(t, "new") {
				labels = append(labels, Label{
					Text: fmt.Sprint(len(before), len(labels)), X: float32(rapid.IntRange(0, int(width)).Draw(t, "x")),
					Width: float32(6 * rapid.IntRange(2, 15).Draw(t, "sixths")), Faded: rapid.Bool().Draw(t, "faded"),
				})
			}
			Place(labels, before, width, laneCount)
			for i, l := range labels {
				if i < len(kept) && !l.Faded && kept[i].Lane != NoRoom && l != kept[i] {
					t.Fatalf("%+v moved to %+v", kept[i], l)
				}
				if l.Lane == NoRoom {
					continue
				}
				if l.Lane >= laneCount || l.Left < 0 || l.Left+l.Width > width || l.X < l.Left-l.Width || l.X > l.Left+2*l.Width {
					t.Fatalf("%+v is out of bounds", l)
				}
				for _, other := range labels[:i] {
					if other.Lane == l.Lane && max(l.Left, other.Left) < min(l.Left+l.Width, other.Left+other.Width) {
						t.Fatalf("%+v overlaps %+v", l, other)
					}
				}
			}
			before = labels
		}
	})
}

func TestAFadedLabelGivesWayOnlyWhenItMust(t *testing.T) {
	for laneCount, want := range map[int][2]int{1: {NoRoom, 0}, 2: {0, 1}} {
		before := []Label{{Text: "old", X: 30, Width: 60, Faded: true}}
		Place(before, nil, 60, laneCount)
		labels := []Label{before[0], {Text: "new", X: 30, Width: 60}}
		if Place(labels, before, 60, laneCount); [2]int{labels[0].Lane, labels[1].Lane} != want {
			t.Errorf("in %d lanes: %+v", laneCount, labels)
		}
	}
}
