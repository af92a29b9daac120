package qo100_test

import (
	"fmt"
	"math"
	"strings"
	"testing"

	"github.com/qomodem/qomodem/internal/qo100"
)

func TestSegmentsCoverTheTransponder(t *testing.T) {
	edgeHz := qo100.LowerEdgeHz
	for _, s := range qo100.Segments() {
		if s.LowHz != edgeHz || s.HighHz <= s.LowHz {
			t.Errorf("%+v does not follow %g Hz", s, edgeHz)
		}
		edgeHz = s.HighHz
	}
	if edgeHz != qo100.UpperEdgeHz {
		t.Errorf("the plan ends at %g Hz", edgeHz)
	}
}

func TestCheckUplink(t *testing.T) {
	for hz, want := range map[float64]string{
		2400.120e6: "<nil>", 2400.24365e6: "<nil>", 2400.00635e6: "<nil>",
		2400.2437e6: "middle beacon", 2400.256e6: "middle beacon", 2400.006e6: "lower beacon", 2400.489e6: "multimedia",
		2400.001e6: "outside", 2400.6e6: "outside", 145e6: "outside", math.NaN(): "outside",
	} {
		if err := qo100.CheckUplink(hz, 2700); !strings.Contains(fmt.Sprint(err), want) {
			t.Errorf("%.0f Hz gives %v, want %q", hz, err, want)
		}
	}
	if qo100.CheckUplink(2400e6, 0) == nil || qo100.CheckUplink(2400.12e6, -1) == nil {
		t.Error("a carrier on the lower beacon, or a negative bandwidth, is allowed")
	}
}

func TestAdvice(t *testing.T) {
	for _, test := range []struct {
		hz, bandwidthHz float64
		want            string
	}{
		{10489.620e6, 2700, ""},
		{10489.900e6, 2700, ""},
		{10489.560e6, 500, ""},
		{10489.560e6, 2700, "narrow digital"},
		{10489.649e6, 2700, "SSB only"},
		{10489.860e6, 2700, "emergency"},
		{10489.620e6, 3000, "3000 Hz wide"},
		{10491e6, 2700, "outside"},
	} {
		if got := qo100.Advice(test.hz, test.bandwidthHz); !strings.Contains(got, test.want) ||
			(got == "") != (test.want == "") {
			t.Errorf("%+v gives %q", test, got)
		}
	}
}
