package logbook

// bands are those of ADIF 3.1's Band enumeration, from 160 m to 1.25 cm.
var bands = []struct {
	name            string
	lowMHz, highMHz float64
}{
	{"160m", 1.8, 2},
	{"80m", 3.5, 4},
	{"60m", 5.06, 5.45},
	{"40m", 7, 7.3},
	{"30m", 10.1, 10.15},
	{"20m", 14, 14.35},
	{"17m", 18.068, 18.168},
	{"15m", 21, 21.45},
	{"12m", 24.89, 24.99},
	{"10m", 28, 29.7},
	{"8m", 40, 45},
	{"6m", 50, 54},
	{"5m", 54.000001, 69.9},
	{"4m", 70, 71},
	{"2m", 144, 148},
	{"1.25m", 222, 225},
	{"70cm", 420, 450},
	{"33cm", 902, 928},
	{"23cm", 1240, 1300},
	{"13cm", 2300, 2450},
	{"9cm", 3300, 3500},
	{"6cm", 5650, 5925},
	{"3cm", 10000, 10500},
	{"1.25cm", 24000, 24250},
}

// bandOf returns "" outside them.
func bandOf(hz float64) string {
	for _, b := range bands {
		if hz/1e6 >= b.lowMHz && hz/1e6 <= b.highMHz {
			return b.name
		}
	}
	return ""
}
