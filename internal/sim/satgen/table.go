package satgen

import "github.com/qomodem/qomodem/internal/demod/ft8"

// byMode holds the generators of the modes that have a package of their own.
var byMode = map[string][]Generator{
	"nexus":         NEXUS,
	"ua01":          UA01,
	"bpsk1200-ax25": AX25BPSK1200,
	"bpsk2400-ax25": AX25BPSK2400,
	"bpsk4800-ax25": AX25BPSK4800,
	"bpsk9600-ax25": AX25BPSK9600,
	"afsk1200-ax25": AX25AFSK1200,
	"fox-bpsk":      Fox,
	"fox-duv":       FoxDUV,
	"dslwp-250":     DSLWP250,
	"dslwp-500":     DSLWP500,
	"qo100-beacon":  QO100Beacon,
	"funcube":       FUNcube,

	"sstv": sstvGenerators,

	"ft8": ft8Generators(ft8.FT8, 15),
	"ft4": ft8Generators(ft8.FT4, 7.5),

	"fsk1200-ax25":  AX25FSK1200,
	"fsk2400-ax25":  AX25FSK2400,
	"fsk4800-ax25":  AX25FSK4800,
	"fsk9600-ax25":  AX25FSK9600,
	"fsk19200-ax25": AX25FSK19200,
}
