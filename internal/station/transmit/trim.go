package transmit

import "math"

const (
	// A backlog over hiccupSeconds is cut at once.
	hiccupSeconds = 0.2
	// Any other is judged over at least leastTrimSeconds, and then put right in a pause, or at mostTrimSeconds.
	leastTrimSeconds, mostTrimSeconds = 0.5, 1.5
	// A pause is pauseShare of the loudest sample, or less.
	pauseShare = 0.1
)

// trimmer holds the delay of speech steady, though the microphone and the device each have a clock of their own, and
// the computer may stall. It aims for a device that is full, with no more than a block waiting before it.
type trimmer struct {
	// fills is set if the device has a short queue, and so can be kept full.
	fills bool
	// These describe the audio since the last decision.
	seconds       float64
	takes, waited int
	fewest        int
	loudest       float32
}

// trim takes all the audio that was there, and whether it had to be waited for. It returns what to send.
func (t *trimmer) trim(audio []float32, rateHz float64, waited bool) []float32 {
	block := int(AudioBlockSeconds * rateHz)
	if float64(len(audio)) > hiccupSeconds*rateHz {
		*t = trimmer{fills: t.fills}
		return latest(audio, int(speechQueue.Seconds()*rateHz))
	}
	if t.takes == 0 || len(audio) < t.fewest {
		t.fewest = len(audio)
	}
	if waited {
		t.waited++
	}
	var peak float32
	for _, v := range audio {
		peak = max(peak, float32(math.Abs(float64(v))))
	}
	t.takes, t.seconds, t.loudest = t.takes+1, t.seconds+float64(len(audio))/rateHz, max(t.loudest, peak)
	if pause := peak <= pauseShare*t.loudest; t.seconds < leastTrimSeconds || t.seconds < mostTrimSeconds && !pause {
		return audio
	}
	switch {
	case t.waited == 0 && t.fewest > block*3/2:
		audio = audio[t.fewest-block:]
	case t.waited == t.takes && t.fills:
		audio = append(audio, make([]float32, block/2)...)
	}
	*t = trimmer{fills: t.fills}
	return audio
}
