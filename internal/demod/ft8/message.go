package ft8

import (
	"fmt"
	"math/big"
	"slices"
	"strings"

	"github.com/qomodem/qomodem/internal/fec"
)

// Message is what a payload says. Its text has only capitals, digits, spaces and the signs +-./?;<>.
type Message struct {
	Text string
	// From is the sender's call sign, and Locator its square. Either is empty if the message does not tell it.
	From, Locator string
}

const (
	digits, letters = "0123456789", "ABCDEFGHIJKLMNOPQRSTUVWXYZ"
	callAlphabet    = " " + digits + letters + "/"
	fields, squares = "ABCDEFGHIJKLMNOPQR", "ABCDEFGHIJKLMNOPQRSTUVWX"
)

var (
	sections = strings.Fields(`AB AK AL AR AZ BC CO CT DE EB EMA ENY EPA EWA GA GH IA ID IL IN KS KY LA LAX NS MB MDC ME
		MI MN MO MS MT NC ND NE NFL NH NL NLI NM NNJ NNY TER NTX NV OH OK ONE ONN ONS OR ORG PAC PR QC RI SB SC SCV SD SDG
		SF SFL SJV SK SNJ STX SV TN UT VA VI VT WCF WI WMA WNY WPA WTX WV WWA WY DX PE NB`)
	states = strings.Fields(`AL AK AZ AR CA CO CT DE FL GA HI ID IL IN IA KS KY LA ME MD MA MI MN MS MO MT NE NV NH NJ
		NM NY NC ND OH OK OR PA RI SC SD TN TX UT VT VA WA WV WI WY NB NS QC ON MB SK AB BC NWT NF LB NU YT PEI DC DR FR GD
		GR OV ZH ZL`)
	endings = []string{"", "RRR", "RR73", "73"}
)

// maxCalls bounds those that are remembered.
const maxCalls = 2000

// Calls remembers the call signs that have been heard in full, since later messages may give only their hashes.
// The zero value knows none.
type Calls struct{ heard []string }

// Note remembers one.
func (c *Calls) Note(call string) {
	c.heard = slices.DeleteFunc(c.heard, func(other string) bool { return other == call })
	c.heard = append(c.heard[max(len(c.heard)-maxCalls+1, 0):], call)
}

func hash(call string, width int) uint64 {
	const length, multiplier = 11, 47055833459
	var n uint64
	for _, c := range []byte(fmt.Sprintf("%-*s", length, call)[:length]) {
		n = n*uint64(len(callAlphabet)) + uint64(max(strings.IndexByte(callAlphabet, c), 0)) //nolint:gosec // Not negative.
	}
	return n * multiplier >> (64 - width)
}

// Read returns a payload's message, unless its type is unknown or a field is out of range.
func (c *Calls) Read(p Payload) (_ Message, ok bool) {
	r := reader{calls: c, bits: fec.Unpack(p[:])[:messageBits]}
	switch kind := r.peek(74, 3); kind {
	case 0:
		r.typeZero(r.peek(71, 3))
	case 1, 2:
		r.standard([]string{1: "/R", 2: "/P"}[kind])
	case 3:
		r.roundup()
	case 4:
		r.longCall()
	case 5:
		r.vhfContest()
	default:
		return Message{}, false
	}
	r.Text = strings.Join(slices.DeleteFunc(r.words, func(w string) bool { return w == "" }), " ")
	if r.bad || r.Text == "" {
		return Message{}, false
	}
	for _, call := range r.whole {
		c.Note(call)
	}
	if r.From = strings.Trim(r.From, "<>"); r.From == "..." {
		r.From = ""
	}
	return r.Message, true
}

// reader takes a message's fields in turn.
type reader struct {
	Message
	calls *Calls
	bits  []byte
	// whole are the call signs that it has in full.
	words, whole []string
	bad          bool
}

func (r *reader) peek(at, width int) (n uint64) {
	for _, bit := range r.bits[at:][:width] {
		n = n<<1 | uint64(bit)
	}
	return n
}

func (r *reader) take(width int) uint64 {
	n := r.peek(0, width)
	r.bits = r.bits[width:]
	return n
}

func (r *reader) say(words ...string) { r.words = append(r.words, words...) }

// flag reads a bit, and returns a text if it is set.
func (r *reader) flag(text string) string { return []string{"", text}[r.take(1)] }

// spell writes a number in mixed radix, without the spaces at its ends.
func (r *reader) spell(n *big.Int, alphabets ...string) string {
	text := make([]byte, len(alphabets))
	for i, alphabet := range slices.Backward(alphabets) {
		var digit big.Int
		n.DivMod(n, big.NewInt(int64(len(alphabet))), &digit)
		text[i] = alphabet[digit.Int64()]
	}
	r.bad = r.bad || n.Sign() != 0
	return strings.TrimSpace(string(text))
}

// word is spell for a field that has no space within it.
func (r *reader) word(n uint64, alphabets ...string) string {
	text := r.spell(new(big.Int).SetUint64(n), alphabets...)
	r.bad = r.bad || text == "" || strings.Contains(text, " ")
	return text
}

func (r *reader) hashed(n uint64, width int) string {
	for _, call := range slices.Backward(r.calls.heard) {
		if hash(call, width) == n {
			return "<" + call + ">"
		}
	}
	return "<...>"
}

// The ranges of a call sign's field.
const firstNumber, firstWord, firstUnused, firstHash, firstCall = 3, 1003, 532444, 2063592, 6257896

// call reads the field of a call sign, and then the flag of a suffix unless that is empty. Only the first of a
// standard message may be a token, such as CQ.
func (r *reader) call(mayBeToken bool, suffix string) (text string) {
	const spaced = " " + letters
	n := r.take(28)
	if suffix != "" {
		suffix = r.flag(suffix)
	}
	switch {
	case n >= firstCall:
		text = r.word(n-firstCall, " "+digits+letters, digits+letters, digits, spaced, spaced, spaced) + suffix
		r.whole = append(r.whole, text)
		return text
	case n >= firstHash:
		return r.hashed(n-firstHash, 22)
	case n >= firstUnused || !mayBeToken || suffix != "":
		r.bad = true
		return ""
	case n >= firstWord:
		return "CQ " + r.word(n-firstWord, spaced, spaced, spaced, spaced)
	case n >= firstNumber:
		return fmt.Sprintf("CQ %03d", n-firstNumber)
	}
	return []string{"DE", "QRZ", "CQ"}[n]
}

// pair reads the two call signs that begin a contest's message.
func (r *reader) pair() {
	to := r.call(false, "")
	r.From = r.call(false, "")
	r.say(to, r.From)
}

func (r *reader) entry(list []string, fromOne uint64) string {
	if fromOne < 1 || fromOne > uint64(len(list)) {
		r.bad = true
		return ""
	}
	return list[fromOne-1]
}

func (r *reader) typeZero(subtype uint64) {
	number := func() *big.Int {
		high := new(big.Int).SetUint64(r.take(7))
		return high.Or(high.Lsh(high, 64), new(big.Int).SetUint64(r.take(64)))
	}
	switch subtype {
	case 0:
		r.say(r.spell(number(), slices.Repeat([]string{" " + digits + letters + "+-./?"}, 13)...))
	case 1:
		r.say(r.call(false, ""), "RR73;", r.call(false, ""))
		r.From = r.hashed(r.take(10), 10)
		r.say(r.From, fmt.Sprintf("%+03.0f", 2*float64(r.take(5))-30))
	case 3, 4:
		r.pair()
		r.say(r.flag("R"), fmt.Sprintf("%d%c", r.take(4)+1+16*(subtype-3), letters[r.take(3)]))
		r.say(r.entry(sections, r.take(7)))
	case 5:
		r.say(fmt.Sprintf("%X", number()))
	default:
		r.bad = true
	}
}

func (r *reader) standard(suffix string) {
	const locators, firstReport, zeroReport, highestReport, wrap = 32400, 32405, 32435, 50, 101
	to := r.call(true, suffix)
	r.From = r.call(false, suffix)
	r.say(to, r.From)
	roger, extra, cq := r.flag("R"), r.take(15), to == "CQ" || strings.HasPrefix(to, "CQ ")
	r.bad = r.bad || cq && (r.From[:min(len(r.From), 1)] == "<" || roger != "" || extra > locators+1)
	switch {
	case extra < locators:
		square := r.word(extra, fields, fields, digits, digits)
		if r.say(roger, square); square != "RR73" {
			r.Locator = square
		}
	case extra < firstReport:
		r.say(r.entry(endings, extra-locators))
	default:
		report := float64(extra) - zeroReport
		if report > highestReport {
			report -= wrap
		}
		r.bad = r.bad || report > highestReport
		r.say(fmt.Sprintf("%s%+03.0f", roger, report))
	}
}

func (r *reader) roundup() {
	const serials, others = 8000, 99
	r.say(r.flag("TU;"))
	r.pair()
	r.say(r.flag("R"), fmt.Sprintf("5%d9", r.take(3)+2))
	switch n, last := r.take(13), serials+uint64(len(states)); {
	case n > 0 && n < serials:
		r.say(fmt.Sprintf("%04d", n))
	case n > last && n <= last+others:
		r.say(fmt.Sprintf("X%02d", n-last))
	default:
		r.say(r.entry(states, n-serials))
	}
}

func (r *reader) longCall() {
	short := r.hashed(r.take(12), 12)
	long := r.word(r.take(58), slices.Repeat([]string{callAlphabet}, 11)...)
	r.whole = append(r.whole, long)
	switch swapped, ending, cq := r.take(1) == 1, endings[r.take(2)], r.take(1) == 1; {
	case cq:
		r.From = long
		r.say("CQ", long)
	case swapped:
		r.From = short
		r.say(long, short, ending)
	default:
		r.From = long
		r.say(short, long, ending)
	}
}

func (r *reader) vhfContest() {
	to := r.hashed(r.take(12), 12)
	r.From = r.hashed(r.take(22), 22)
	r.say(to, r.From, r.flag("R"), fmt.Sprintf("%d%04d", 52+r.take(3), r.take(11)))
	r.Locator = r.word(r.take(25), fields, fields, digits, digits, squares, squares)
	r.say(r.Locator)
}
