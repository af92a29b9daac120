package tci

import (
	"context"
	"encoding/binary"
	"fmt"
	"slices"
	"strconv"

	"github.com/coder/websocket"

	"github.com/qomodem/qomodem/internal/dsp"
	"github.com/qomodem/qomodem/internal/radio/pcm"
	"github.com/qomodem/qomodem/internal/station/event"
	"github.com/qomodem/qomodem/internal/station/transmit"
)

// A binary message begins with sixteen little-endian words, of which these are used.
const (
	wordReceiver, wordRate, wordType, wordLength, wordStream, wordChannels = 0, 1, 2, 5, 6, 7
	headerBytes                                                            = 16 * 4
)

// The values of wordStream.
const streamReceive, streamTransmit, streamRequest = 1, 2, 3

// sampleTypes are in the order of their numbers in wordType.
var (
	sampleTypes = []string{"int16", "int24", "int32", "float32"}
	encodings   = []pcm.Encoding{pcm.S16LE, pcm.S24LE, pcm.S32LE, pcm.F32LE}
)

// format is how one client has its audio, both ways.
type format struct {
	started                      bool
	rateHz, sampleType, channels int
	// length counts the values of all channels in a message of sound. At 0 it is as that of a request.
	length int
}

// usualFormat is the only one that WSJT-X understands.
var usualFormat = format{rateHz: 48000, sampleType: 3, channels: 2}

func (f *format) requestSamples() int { return int(transmit.AudioBlockSeconds * float64(f.rateHz)) }

func (f *format) soundSamples() int {
	if f.length == 0 {
		return f.requestSamples()
	}
	return f.length / f.channels
}

func (f *format) header(stream, samples int) []byte {
	header := make([]byte, headerBytes)
	for word, value := range [...]int{
		wordRate: f.rateHz, wordType: f.sampleType, wordLength: samples * f.channels, wordStream: stream,
		wordChannels: f.channels,
	} {
		binary.LittleEndian.PutUint32(header[4*word:], uint32(value))
	}
	return header
}

// setFormat obeys a command about audio.
func (s *session) setFormat(name, value string) {
	f := *s.format.Load()
	number, _ := strconv.Atoi(value) // No command takes the 0 of a failure.
	switch name {
	case "audio_start", "audio_stop": // The specification has no answer to these, but JTDX hangs up without one.
		if value != "0" {
			return
		}
		f.started = name == "audio_start"
	case "audio_samplerate":
		if slices.Contains([]int{8000, 12000, 24000, 48000}, number) {
			f.rateHz = number
		}
		value = strconv.Itoa(f.rateHz)
	case "audio_stream_channels":
		if number == 1 || number == 2 {
			f.channels = number
		}
		value = strconv.Itoa(f.channels)
	case "audio_stream_sample_type":
		if slices.Contains(sampleTypes, value) {
			f.sampleType = slices.Index(sampleTypes, value)
		}
		value = sampleTypes[f.sampleType]
	case "audio_stream_samples":
		if number >= 100 && number <= 2048 {
			f.length = number
		}
		value = strconv.Itoa(f.soundSamples() * f.channels)
	default:
		return
	}
	s.format.Store(&f)
	s.say(fmt.Sprintf("%s:%s", name, value))
}

// stream sends the sound as it comes, and the station's requests for audio.
func (s *session) stream(ctx context.Context) {
	var sound *soundStream
	for {
		select {
		case <-ctx.Done():
			return
		case <-s.client.Wanted():
			f := s.format.Load()
			s.owed.Add(1)
			s.write(websocket.MessageBinary, f.header(streamRequest, f.requestSamples()))
		case block := <-s.client.Sound():
			f := s.format.Load()
			if !f.started {
				sound = nil
				continue
			}
			if sound == nil || sound.format != *f {
				sound = newSoundStream(*f)
			}
			for _, message := range sound.messages(block) {
				s.write(websocket.MessageBinary, message)
			}
		}
	}
}

// soundStream turns the blocks of event.Sound into messages.
type soundStream struct {
	format
	resampler   *dsp.Resampler
	in, waiting []complex64
}

func newSoundStream(f format) *soundStream {
	const passHz = 3500 // That fits the least rate.
	stopHz := min(float64(f.rateHz), event.SoundRateHz) - passHz
	kernel := dsp.LowPass(event.SoundRateHz, passHz, stopHz)
	return &soundStream{format: f, resampler: dsp.NewKernelResampler(kernel, event.SoundRateHz/float64(f.rateHz))}
}

func (s *soundStream) messages(block []float32) (messages [][]byte) {
	s.in = dsp.Resize(s.in, len(block))
	for i, v := range block {
		s.in[i] = complex(v, v) // The two parts are the two channels.
	}
	s.waiting = s.resampler.Process(s.waiting, s.in)
	encode := encodings[s.sampleType].AppendIQ
	if s.channels == 1 {
		encode = encodings[s.sampleType].AppendReal
	}
	rest, n := s.waiting, s.soundSamples()
	for ; len(rest) >= n; rest = rest[n:] {
		messages = append(messages, encode(s.header(streamReceive, n), rest[:n]))
	}
	s.waiting = s.waiting[:copy(s.waiting, rest)]
	return messages
}

// takeAudio passes on the answer to a request. Audio that was not asked for would pile up, and keep the transmitter
// on after the client has stalled.
func (s *session) takeAudio(message []byte) {
	f := s.format.Load()
	if samples := f.decode(message); samples != nil && s.owed.Load() > 0 {
		s.owed.Add(-1)
		s.client.Send(samples, float64(f.rateHz))
	}
}

// decode returns the first channel of a message, filled up with silence to the length of a request, or nil if it
// holds no audio to transmit. Of its format only the length is believed: JTDX states no channels, and sends rubbish
// after the samples.
func (f *format) decode(message []byte) []float32 {
	word := func(n int) int64 { return int64(binary.LittleEndian.Uint32(message[4*n:])) }
	if len(message) < headerBytes || word(wordReceiver) != 0 || word(wordStream) != streamTransmit {
		return nil
	}
	encoding, data := encodings[f.sampleType], message[headerBytes:]
	count := int(min(word(wordLength), int64(len(data)/encoding.Size()), int64(2*f.requestSamples()*f.channels)))
	values := make([]complex64, count)
	encoding.DecodeReal(values, data[:count*encoding.Size()])
	samples := make([]float32, max(count/f.channels, f.requestSamples()))
	for i := range count / f.channels {
		samples[i] = real(values[i*f.channels])
	}
	return samples
}
