package plutotest

import (
	"math"
	"math/cmplx"
	"math/rand/v2"
	"slices"
	"time"

	"github.com/qomodem/qomodem/internal/dsp"
)

const (
	tick = 10 * time.Millisecond
	// A step that comes over maxStep after the last means a busy machine, which holds up
	// the client too. The fake then advances by only one tick, so that it neither outruns
	// the client nor adds to the load: its clock loses time. Only a transmitter whose LO is
	// off keeps true time, so that a client can measure its pace.
	maxStep = 3 * tick

	// toneCycles is the tone generators' frequency, in cycles a sample.
	toneCycles = 1.0 / 16
)

// air carries samples from the transmitter to the receiver, on one goroutine.
type air struct {
	*Pluto
	// owed is the fraction of a group left over from the last step. A group is eight
	// ticks of the chip's clock, which is whole samples at either rate.
	owed        float64
	sent, heard []complex64
	// doubler takes a Channel at half the receive rate up to the whole.
	doubler   *dsp.Resampler
	doubled   []complex64
	mixer     complex128
	tonePhase float64
	random    *rand.Rand
	noise     *noiseTable
	digits    []byte
}

func (p *Pluto) run(stop <-chan struct{}, pace *pacer) {
	a := air{Pluto: p, mixer: 1, random: rand.New(rand.NewPCG(1, 2)), noise: receiverNoise()}
	if p.config.Noiseless {
		a.noise = &noNoise
	}
	if p.config.Channel != nil {
		a.doubler = dsp.NewKernelResampler(dsp.LowPass(1, 0.43, 0.57), 0.5)
	}
	for last := time.Now(); ; {
		// With a ticker, a slow step would leave no rest before the next.
		select {
		case <-stop:
			return
		case <-time.After(tick):
		}
		pace.wait()
		elapsed := time.Since(last)
		last = last.Add(elapsed)
		a.step(elapsed)
		p.changed.Broadcast()
	}
}

func (a *air) step(trueElapsed time.Duration) {
	elapsed := trueElapsed
	if elapsed > maxStep {
		elapsed = tick
	}
	a.mu.Lock()
	b := a.board
	if a.config.WaitForClient && b.clientIsLate() {
		a.mu.Unlock()
		return
	}
	b.runScript(elapsed)
	var groups float64
	groups, a.owed = math.Modf(a.owed + elapsed.Seconds()*b.number(receiveClock)/fpgaFactor)
	sentSamples := groups * fpgaFactor / b.trueDivider(b.transmit)
	if b.number(transmitPowerDown) != 0 {
		sentSamples *= float64(trueElapsed) / float64(elapsed)
	}
	running := !a.unplugged && b.values[duplexMode] == "fdd"
	radiating := running && a.transmit(b, int(sentSamples))
	target, heardSamples := b.receive.buffer, int(groups*fpgaFactor/b.receive.divider)
	if !b.receives() {
		target = nil
	}
	channelHz := b.rateHz(b.receive)
	halved := a.config.Channel != nil && 2*b.number(receiveBandwidth) == channelHz
	if halved {
		channelHz, heardSamples = channelHz/2, heardSamples/2
	}
	shiftCycles := (b.number(transmitLO) + a.config.TranslationHz - b.number(receiveLO)) / channelHz
	deaf := b.number(receivePowerDown) != 0
	a.mu.Unlock()

	// The hooks run unlocked, so that they may ask for the state.
	if radiating && a.config.Radiated != nil {
		a.config.Radiated(a.sent)
	}
	if target == nil || !running || groups == 0 {
		return
	}
	a.heard = zeroed(a.heard, heardSamples)
	if radiating && math.Abs(shiftCycles) <= 0.5 {
		a.mixer = translate(a.heard, a.sent, a.mixer, cmplx.Rect(1, 2*math.Pi*shiftCycles))
	}
	received := a.heard
	if a.config.Channel != nil {
		received = a.config.Channel(received)
	}
	if halved {
		a.doubled = a.doubler.Process(a.doubled[:0], received)
		received = a.doubled
	}
	data := a.digitise(target, received, deaf)

	a.mu.Lock()
	defer a.mu.Unlock()
	a.capture(b.receive, target, data)
}

// clientIsLate reports whether a step might overflow the receive queue, or leave a gap in a signal.
// A step can take up to a block, so one block of each queue is kept in hand.
func (b *board) clientIsLate() bool {
	in, out := b.receive.buffer, b.transmit.buffer
	return in != nil && len(in.queue) >= in.blocks-1 || out != nil && out.sounding && len(out.queue) <= 1
}

func zeroed(samples []complex64, size int) []complex64 {
	samples = slices.Grow(samples[:0], size)[:size]
	clear(samples)
	return samples
}

// transmit fills sent, and reports whether it reaches the antenna.
func (a *air) transmit(b *board, samples int) bool {
	gain, on := math.Pow(10, b.number(transmitGain)/20), b.number(transmitPowerDown) == 0
	if b.transmit.buffer != nil {
		a.sent = zeroed(a.sent, samples)
		a.play(b.transmit, float32(gain/transmitFullScale))
		return on
	}
	var scale float64
	for n := range toneGenerators {
		scale += b.number(tone(n, "scale")) * b.number(tone(n, "raw"))
	}
	if scale == 0 || !on {
		return false
	}
	a.sent = zeroed(a.sent, samples)
	for i := range a.sent {
		a.tonePhase = math.Mod(a.tonePhase+toneCycles, 1)
		a.sent[i] = complex64(cmplx.Rect(gain*min(scale, 1), 2*math.Pi*a.tonePhase))
	}
	return true
}

// play takes samples from the queue, of which the converter uses the top 12 bits.
func (a *air) play(way *stream, scale float32) {
	q, out := way.buffer, a.sent
	for len(out) > 0 && len(q.queue) > 0 {
		if q.losing {
			a.counts.Underruns++
			q.losing = false
		}
		block := q.queue[0]
		n := min(len(out), len(block)/sampleBytes)
		toAnalogue(out[:n], block, scale)
		if n > 0 {
			q.sounding = out[n-1] != 0
		}
		out, q.queue[0] = out[n:], block[n*sampleBytes:]
		if len(q.queue[0]) == 0 {
			q.queue, way.moved = q.queue[1:], true
		}
	}
	if len(out) > 0 {
		way.status |= underflowBit
		q.losing = q.sounding
	}
}

// digitise adds the recording, and returns what the converter makes of the sum, until the next call.
func (a *air) digitise(q *buffer, samples []complex64, deaf bool) []byte {
	recording := a.config.Recording[min(q.position, len(a.config.Recording)):]
	for i := range min(len(samples), len(recording)) {
		samples[i] += recording[i]
	}
	if deaf {
		clear(samples)
	}
	q.position += len(samples)
	size := len(samples) * sampleBytes
	a.digits = slices.Grow(a.digits[:0], size)[:size]
	toDigital(a.digits, samples, a.noise, uint16(a.random.Uint32()))
	return a.digits
}

// capture queues received data, and drops what finds no free block.
func (a *air) capture(way *stream, q *buffer, data []byte) {
	for len(data) > 0 {
		if len(q.queue) >= q.blocks {
			if !q.losing {
				a.counts.Overruns++
			}
			way.status |= overflowBit
			q.losing = true
			return
		}
		n := min(len(data), q.blockBytes-len(q.filling))
		q.filling = append(slices.Grow(q.filling, q.blockBytes-len(q.filling)), data[:n]...)
		data, q.losing = data[n:], false
		if len(q.filling) == q.blockBytes {
			q.queue, q.filling = append(q.queue, q.filling), nil
		}
	}
}
