package aprs_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"strings"
	"testing"
	"unicode"

	"github.com/qomodem/qomodem/internal/demod/hdlc/aprs"
)

const spot = "latitude=49.058333 longitude=-72.029167 "

// Most are the examples of the APRS Protocol Reference. Dire Wolf's decode_aprs reads the same positions, but gives
// an ambiguous one's corner.
var examples = []struct{ destination, information, fields string }{
	{"APRS", "!4903.50N/07201.75W-Test 001234", "aprs=position " + spot + "symbol=/- comment=Test 001234"},
	{"APRS", "!4903.50N/07201.75W-Test /A=001234\r", "aprs=position " + spot + "symbol=/- altitude=376.1 comment=Test"},
	{"CQ", "=3352.00S\\15112.60E-", `aprs=position latitude=-33.866667 longitude=151.21 symbol=\-`},
	{"APRS", "!49  .  N/072  .  W-", "aprs=position latitude=49.5 longitude=-72.5 ambiguity=60 symbol=/-"},
	{"APRS", "!4903.  N/07201.75W-", "aprs=position latitude=49.058333 longitude=-72.025 ambiguity=1 symbol=/-"},
	{
		"APRS", "@092345/4903.50N/07201.75W>088/036",
		"aprs=position timestamp=day 09, 23:45 local " + spot + "symbol=/> course=88 speed=66.7",
	},
	{"APRS", "/234517h4903.50N/07201.75W>000/000", "aprs=position timestamp=23:45:17 UTC " + spot + "symbol=/>"},
	{"APRS", "!4903.50N/07201.75W_220/004g005", "aprs=position " + spot + "symbol=/_ comment=220/004g005"},
	{"APRS", "!0000.00N\\00000.00W.", `aprs=position symbol=\.`},
	{"APRS", "!4903.50N/07201.75W-a\x1b[2J\u202eé", "aprs=position " + spot + "symbol=/- comment=a [2J é"},
	{"APRS", "=/5L!!<*e7>7P[", "aprs=position latitude=49.5 longitude=-72.750004 symbol=/> course=88 speed=67.1"},
	{"APRS", "=/5L!!<*e7OS]S", "aprs=position latitude=49.5 longitude=-72.750004 symbol=/O altitude=3049.4"},
	{"APRS", "=/5L!!<*e7>{?!", "aprs=position latitude=49.5 longitude=-72.750004 symbol=/>"},
	{"APRS", "=d5L!!<*e7> sTHi", "aprs=position latitude=49.5 longitude=-72.750004 symbol=3> comment=Hi"},
	{
		"S32UVT", "`(_fn\"Oj/",
		"aprs=position status=returning latitude=33.427333 longitude=-112.129 symbol=/j course=251 speed=37",
	},
	{
		"S32U6T-2", "'(_fn\"Oj/]\"4T}via ISS=\r",
		"aprs=position status=returning latitude=33.427333 longitude=-12.129 symbol=/j course=251 speed=37 " +
			"altitude=61 comment=via ISS",
	},
	{
		"T4SQZZ", "`(_fn\"Oj/",
		"aprs=position status=in service latitude=44.525 longitude=-112.125 ambiguity=1 symbol=/j course=251 speed=37",
	},
	{
		"F2D0P0", "`{_fl \x1c-/",
		"aprs=position status=custom 2 latitude=-52.5 longitude=5.129 symbol=/- speed=0",
	},
	{
		"APRS", ";LEADER   _092345z4903.50N/07201.75W>",
		"aprs=killed object object=LEADER timestamp=day 09, 23:45 UTC " + spot + "symbol=/>",
	},
	{"APRS", ")AID #2!4903.50N/07201.75WA", "aprs=object object=AID #2 " + spot + "symbol=/A"},
	{"APRS", ":WU2Z     :Testing{003", "aprs=message addressee=WU2Z message=Testing message_number=003"},
	{"APRS", ":WU2Z     :Yes{AB}CD", "aprs=message addressee=WU2Z message=Yes message_number=AB ack=CD"},
	{"APRS", ":BLN3     :acknowledge this", "aprs=message addressee=BLN3 message=acknowledge this"},
	{"APRS", ":KB2ICI-14:ack003", "aprs=message addressee=KB2ICI-14 ack=003"},
	{"APRS", ":KB2ICI-14:rej003", "aprs=message addressee=KB2ICI-14 rej=003"},
	{"APRS", ">092345zNet Control", "aprs=status timestamp=day 09, 23:45 UTC status=Net Control"},

	{"APRS", "!9103.50N/07201.75W-", ""},
	{"APRS", "!4960.00N/07201.75W-", ""},
	{"APRS", "!49 3.50N/07201.75W-", ""},
	{"APRS", "!4903.50N/07201.75W", ""},
	{"APRS", "!/{{{{<*e7>7P[", ""},
	{"APRS", "=/5L!!<*e7>7P[\x01\x02", ""},
	{"BEACON", "`(_fn\"Oj/", ""},
	{"ZZZZZZ", "`(_fn\"Oj/", ""},
	{"S32UVT", "`(_fn\"Oj/\x80\x01", ""},
	{"APRS", ">\x01\x02", ""},
	{"APRS", ":WU2Z:short", ""},
}

func TestExamples(t *testing.T) {
	for _, c := range examples {
		var fields []string
		for _, f := range aprs.Parse(c.destination, []byte(c.information)).Fields {
			if f.Text == "" {
				f.Text = fmt.Sprint(f.Value)
			}
			fields = append(fields, f.Name+"="+f.Text)
		}
		if got := strings.Join(fields, " "); got != c.fields {
			t.Errorf("%q gives\n%s, not\n%s", c.information, got, c.fields)
		}
	}
}

func TestBinaryTelemetryIsNoReport(t *testing.T) {
	random, data := rand.New(rand.NewPCG(1, 2)), make([]byte, 32)
	for range 100_000 {
		for i := range data {
			data[i] = byte(random.Uint32())
		}
		data[0] = "!=/@`';):>"[random.IntN(10)]
		if report := aprs.Parse("S32UVT", data); report.Fields != nil {
			t.Fatalf("%x gives %v", data, report)
		}
	}
}

func FuzzParse(f *testing.F) {
	for _, c := range examples {
		f.Add(c.destination, []byte(c.information))
	}
	f.Fuzz(func(t *testing.T, destination string, information []byte) {
		seen := map[string]bool{}
		for _, field := range aprs.Parse(destination, information).Fields {
			limit := map[string]float64{"latitude": 90, "longitude": 180, "course": 360}[field.Name]
			if limit == 0 {
				limit = math.MaxFloat64
			}
			unprintable := strings.ContainsFunc(field.Text, func(c rune) bool { return !unicode.IsPrint(c) })
			if seen[field.Name] || unprintable || !(math.Abs(field.Value) <= limit) {
				t.Errorf("a field is %+v", field)
			}
			seen[field.Name] = true
		}
	})
}
