package echo

import (
	"cmp"
	"flag"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/qomodem/qomodem/internal/dsp"
	"github.com/qomodem/qomodem/internal/dsp/ssb"
	"github.com/qomodem/qomodem/internal/dsp/vec"
	"github.com/qomodem/qomodem/internal/modem"
	"github.com/qomodem/qomodem/internal/qo100/downconv"
	"github.com/qomodem/qomodem/internal/radio/file"
	"github.com/qomodem/qomodem/internal/settings"
	"github.com/qomodem/qomodem/internal/sim/channel"
	"github.com/qomodem/qomodem/internal/sim/transponder"
	"github.com/qomodem/qomodem/internal/station/event"
	"github.com/qomodem/qomodem/internal/station/world"
	"github.com/qomodem/qomodem/internal/testkit"
)

var seeds = flag.Uint64("seeds", 1, "how often each scene of audio is played")

const (
	audioHz, blockSeconds = 12000, 0.02
	// The echo takes delayBlocks with the queues of an SDR, and a look lookBlocks on a worker.
	delayBlocks, lookBlocks = 27, 5
	// The noise has unit power in one hertz.
	beaconCN0dB = 50
)

type source = func(audio []float32)

func voice(seed uint64) source { return transponder.Voice(seed, audioHz) }

func ft8(seed uint64, lowHz float64) source { return transponder.FT8Like(seed, audioHz, lowHz) }

func tone(hz, amplitude float64) source {
	var n float64
	return func(audio []float32) {
		for i := range audio {
			audio[i], n = float32(amplitude*math.Sin(2*math.Pi*hz*n/audioHz)), n+1
		}
	}
}

// sender is a signal on its way down.
type sender struct {
	audio            source
	speech           bool
	offsetHz, overDB float64
	// Its SDR's clock is off by ppm, and its phase wanders.
	ppm, linewidthHz, phase float64

	exciter *ssb.Exciter
	up      *dsp.Resampler
	mixer   *dsp.Mixer
	random  *rand.Rand
}

func (s *sender) next() []complex64 {
	if s.exciter == nil {
		s.exciter = ssb.NewExciter(ssb.Config{AudioHz: audioHz, OutHz: audioHz, Speech: s.speech})
	}
	audio := make([]float32, blockSeconds*audioHz)
	s.audio(audio)
	return s.exciter.Process(nil, audio)
}

// raise appends baseband to a wide stream.
func (s *sender) raise(wide, baseband []complex64, rateHz float64) []complex64 {
	if s.up == nil {
		s.up, _ = dsp.NewResampler(audioHz*(1+s.ppm/1e6), rateHz, 1500)
		s.mixer, s.random = dsp.NewMixer(rateHz, 0), rand.New(rand.NewPCG(1, 1))
	}
	for i := 0; i < len(baseband) && s.linewidthHz > 0; i++ {
		s.phase += math.Sqrt(2*math.Pi*s.linewidthHz/audioHz) * s.random.NormFloat64()
		baseband[i] *= dsp.Phasor(s.phase)
	}
	start := len(wide)
	wide = s.up.Process(wide, baseband)
	s.mixer.Retune(rateHz, s.offsetHz)
	s.mixer.Mix(wide[start:], wide[start:])
	scale(wide[start:], beaconCN0dB+s.overDB)
	return wide
}

func scale(x []complex64, dB float64) {
	gain := float32(math.Sqrt(dsp.FromDB(dB)))
	for i, v := range x {
		x[i] = dsp.Scale(v, gain)
	}
}

// scene is a tracker on a link with no more than noise, other stations, and an uplink that is off and drifts.
type scene struct {
	*Tracker
	rateHz, errorHz, driftHzPerS, gainDB float64
	seed                                 uint64
	lostBlocks                           int
	stop                                 error
	events                               []event.Event
}

func newScene(seed uint64, errorHz, gainDB float64, change func(*world.View)) *scene {
	view := &world.View{}
	view.Settings, view.SinkIsSDR = settings.Default(), true
	view.FrequencyHz = 10489.62e6
	if change != nil {
		change(view)
	}
	s := &scene{rateHz: audioHz, errorHz: errorHz, driftHzPerS: 5, gainDB: gainDB, seed: seed}
	if math.Abs(errorHz) > 2000 {
		s.rateHz = 144e3
	}
	in := &view.Input
	in.Listening, in.ZeroHz, in.Format.RateHz = true, view.FrequencyHz, s.rateHz
	in.Beacon = &downconv.State{Locked: true, BeaconCN0dB: beaconCN0dB, BeaconPower: dsp.FromDB(beaconCN0dB)}
	s.Tracker = New(view)
	return s
}

// moment is a block as it reaches the transponder. Its overDB is for audio at the exciter's full level, and its
// power that of the block itself, against the beacon's.
type moment struct{ offsetHz, overDB, power float64 }

// loudestDB returns the level of the loudest 80 ms between two times.
func loudestDB(moments []moment, fromSeconds, toSeconds float64) float64 {
	var most float64
	for m := moments[int(fromSeconds/blockSeconds):int(toSeconds/blockSeconds)]; len(m) >= 4; m = m[1:] {
		most = max(most, (m[0].power+m[1].power+m[2].power+m[3].power)/4)
	}
	return dsp.DB(most)
}

// over sends for some seconds, while others do.
func (s *scene) over(ours *sender, seconds float64, others ...*sender) (moments []moment) {
	s.seed += 1000
	block, noise := int(blockSeconds*s.rateHz), channel.NewNoise(s.seed)
	others = append([]*sender{ours}, others...)
	inFlight := make([][]complex64, len(others))
	for i := range inFlight {
		inFlight[i] = make([]complex64, delayBlocks*block)
	}
	s.BeginAudio(ours.speech, s.seed)
	looked, lastDB := map[int]func(){}, math.NaN()
	for n := 0; float64(n)*blockSeconds < seconds && s.stop == nil; n++ {
		baseband, levelDB := ours.next(), s.LevelDB(0, blockSeconds)
		if n == 0 {
			lastDB = levelDB
		}
		for i := range baseband {
			scale(baseband[i:i+1], lastDB+(levelDB-lastDB)*float64(i+1)/float64(len(baseband))+2*dsp.DB(modem.Amplitude))
		}
		lastDB = levelDB
		s.SentSignal(baseband, audioHz)
		ours.offsetHz = s.errorHz + s.driftHzPerS*s.view.Seconds - s.UplinkErrorHz(float64(n)*blockSeconds)
		ours.overDB = s.gainDB - 2*dsp.DB(modem.Amplitude)
		moments = append(moments, moment{ours.offsetHz, levelDB + s.gainDB, dsp.MeanPower(baseband) * dsp.FromDB(ours.overDB)})
		wide := make([]complex64, block)
		for i, other := range others {
			if i > 0 {
				baseband = other.next()
			}
			inFlight[i] = other.raise(inFlight[i], baseband, s.rateHz)
			for j := range wide {
				wide[j] += inFlight[i][j]
			}
			inFlight[i] = inFlight[i][block:]
		}
		noise.Add(wide, s.rateHz)
		s.view.Seconds += blockSeconds
		if s.lostBlocks--; s.lostBlocks < 0 {
			s.stop = s.HearWide(wide)
		}
		if look := s.Look(); look != nil {
			look.Run()
			looked[n+lookBlocks] = func() { s.Looked(look) }
		}
		if adopt := looked[n]; adopt != nil {
			adopt()
		}
	}
	s.EndTransmission()
	s.events = append(s.events, s.view.Events()...)
	return moments
}

func (s *scene) told(text string) (count int) {
	for _, e := range s.events {
		if notice, ok := e.(event.Notice); ok && strings.Contains(notice.Text, text) {
			count++
		}
	}
	return count
}

// held checks an over from 3 s on, against the level that it should have.
func held(t *testing.T, moments []moment, wantDB float64) {
	t.Helper()
	var worstHz, worstDB, settled float64
	var jumps int
	for n, m := range moments {
		if math.Abs(m.offsetHz) > 10 || math.Abs(m.overDB-wantDB) > 1 {
			settled = float64(n+1) * blockSeconds
		}
		if float64(n)*blockSeconds >= 3 {
			worstHz, worstDB = max(worstHz, math.Abs(m.offsetHz)), max(worstDB, math.Abs(m.overDB-wantDB))
		}
		if n > 0 && math.Abs(m.offsetHz-moments[n-1].offsetHz) > 1 {
			jumps++
		}
	}
	t.Logf("held from %.2f s, with %d jumps; from 3 s within %.1f Hz and %.2f dB", settled, jumps, worstHz, worstDB)
	if settled > 3 || jumps > 1 {
		t.Error("want 10 Hz and 1 dB from 3 s on, and one jump at most")
	}
}

func known(view *world.View) { view.Transmit.UplinkErrorHz = new(0.0) }

// eachSeed runs a scene as often as the flag says.
func eachSeed(t *testing.T, name string, play func(t *testing.T, seed uint64)) {
	for seed := range *seeds {
		t.Run(fmt.Sprint(name, "/", seed), func(t *testing.T) { play(t, 100*seed) })
	}
}

func TestLongAudioIsHeldBesideOtherStations(t *testing.T) {
	for name, cast := range map[string]func(seed uint64) []*sender{
		"speech under a voice": func(seed uint64) []*sender {
			return []*sender{{audio: voice(seed), speech: true}, {audio: voice(seed + 1), speech: true, offsetHz: 40}}
		},
		"FT8 among others": func(seed uint64) []*sender {
			return []*sender{
				{audio: ft8(seed, 900)},
				{audio: ft8(seed+1, 900), offsetHz: 360, overDB: 10},
				{audio: ft8(seed+2, 900), offsetHz: -65, overDB: 6},
				{audio: ft8(seed+3, 900), offsetHz: 130, overDB: -10},
			}
		},
		"FT8 beside its twin": func(seed uint64) []*sender {
			return []*sender{{audio: ft8(seed, 2400)}, {audio: ft8(seed, 2400), offsetHz: -100, overDB: 9}}
		},
		"a tone beside a carrier": func(uint64) []*sender {
			return []*sender{{audio: tone(1000, 1)}, {audio: tone(1000, 1), offsetHz: 100, overDB: 9}}
		},
	} {
		eachSeed(t, name, func(t *testing.T, seed uint64) {
			s, senders := newScene(seed, 300, 6, known), cast(seed)
			moments := s.over(senders[0], 6, senders[1:]...)
			held(t, moments, 0)
			// The meter stands for two seconds, which ended 0.5 to 1 s ago.
			leastDB, mostDB := loudestDB(moments, 3.5, 5)-0.5, loudestDB(moments, 2.5, 6)+0.5
			uplink, level := s.Status(modem.Default())
			if level.OverBeaconDB < leastDB || level.OverBeaconDB > mostDB ||
				math.Abs(*cmp.Or(uplink.EchoOffsetHz, new(99.0))) > 3 || s.told("stronger than the beacon") != 1 {
				t.Errorf("%v %+v, and %v", uplink, level, s.events)
			}
		})
	}
}

func TestAnFT8TwinIsNotTakenForTheEcho(t *testing.T) {
	s := newScene(1, 0, -100, known)
	s.over(&sender{audio: ft8(1, 900)}, 2.2, &sender{audio: ft8(1, 900), offsetHz: 200})
	if uplink, level := s.Status(modem.Default()); uplink.EchoOffsetHz != nil || level.Measured {
		t.Errorf("%v %+v", uplink, level)
	}
}

func TestLongWithNoEchoNobodyIsTakenForIt(t *testing.T) {
	for name, cast := range map[string]func(seed uint64) []*sender{
		"speech": func(seed uint64) []*sender {
			return []*sender{{audio: voice(seed), speech: true}, {audio: voice(seed + 1), speech: true, overDB: 6}}
		},
		"FT8": func(seed uint64) []*sender {
			return []*sender{
				{audio: ft8(seed, 900)},
				{audio: ft8(seed, 900), offsetHz: 200, overDB: -12},
				{audio: ft8(seed, 900), offsetHz: -200, overDB: 6},
				{audio: ft8(seed+1, 900), offsetHz: 20},
			}
		},
		"a tone": func(uint64) []*sender {
			return []*sender{{audio: tone(1000, 1)}, {audio: tone(1000, 1), offsetHz: 30, overDB: 6}}
		},
		"a tone into the microphone": func(uint64) []*sender {
			return []*sender{{audio: tone(1000, 1), speech: true}, {audio: tone(1000, 1), offsetHz: 30, overDB: 6}}
		},
	} {
		eachSeed(t, name, func(t *testing.T, seed uint64) {
			s, senders := newScene(seed, 0, -100, known), cast(seed)
			s.over(senders[0], 3.5, senders[1:]...)
			if uplink, level := s.Status(modem.Default()); uplink.EchoOffsetHz != nil || level.Measured || s.events != nil {
				t.Errorf("%v %+v, and %v", uplink, level, s.events)
			}
		})
	}
}

func TestLongAnUplinkThatIsFarOffIsFoundByAudio(t *testing.T) {
	for name, change := range map[string]func(*world.View){"unknown": nil, "stale": known} {
		eachSeed(t, "speech/"+name, func(t *testing.T, seed uint64) {
			s := newScene(seed, -60e3, 6, change)
			held(t, s.over(&sender{audio: voice(seed), speech: true}, 4,
				&sender{audio: voice(seed + 1), speech: true}, &sender{audio: voice(seed + 2), speech: true, offsetHz: 9e3}), 0)
			if found, ok := s.events[0].(event.Uplink); !ok || !found.Corrected || found.ErrorHz != s.view.StoredErrorHz() {
				t.Errorf("%+v", s.events)
			}
		})
		eachSeed(t, "FT8/"+name, func(t *testing.T, seed uint64) {
			others := []*sender{{audio: ft8(seed, 1500), offsetHz: -20e3, overDB: 10}}
			for i := range uint64(8) {
				others = append(others, &sender{audio: ft8(seed+1+i, 500+200*float64(i)), overDB: 8 - 2*float64(i)})
			}
			held(t, newScene(seed, 60e3, 6, change).over(&sender{audio: ft8(seed, 1500)}, 4, others...), 0)
		})
	}
}

// played returns a recording at full scale, over and over.
func played(t *testing.T, path string) source {
	t.Helper()
	opened, err := file.Open(path, file.Options{})
	if err != nil {
		t.Fatal(err)
	}
	defer func() { _ = opened.Close() }()
	resampler, err := dsp.NewResampler(opened.Format().RateHz, audioHz, 2900)
	var all []complex64
	for block := make([]complex64, 1<<12); err == nil && len(all) < 10*audioHz; {
		var n int
		n, err = opened.Read(block)
		all = resampler.Process(all, block[:n])
	}
	gain, at := float32(1/math.Sqrt(float64(vec.MaxPower(all)))), 0
	return func(audio []float32) {
		for i := range audio {
			audio[i], at = gain*real(all[at]), (at+1)%len(all)
		}
	}
}

func TestLongOtherProgramsAreHeldThroughPhaseNoiseAndTwoClocks(t *testing.T) {
	for _, name := range []string{"sstv/martin1_card.wav", "kg-stv/fsk4.wav", "kg-stv/msk.wav"} {
		t.Run(name, func(t *testing.T) {
			ours := &sender{audio: played(t, testkit.Recording(t, name)), ppm: 50, linewidthHz: 0.7}
			held(t, newScene(1, 300, 6, known).over(ours, 8), 0)
		})
	}
}

func TestLongAnEchoThatSlipsIsFoundAgain(t *testing.T) {
	s, speak, blocks := newScene(1, 300, 6, known), voice(1), 0
	moments := s.over(&sender{speech: true, audio: func(audio []float32) {
		// The input loses 0.1 s, and the uplink moves meanwhile.
		if blocks++; blocks == 3/blockSeconds {
			s.errorHz += 80
			s.lostBlocks = 5
		}
		speak(audio)
	}}, 10)
	if last := moments[len(moments)-1]; math.Abs(last.offsetHz) > 10 || math.Abs(last.overDB) > 1 {
		t.Errorf("%+v", last)
	}
}

func TestTheHoldStartsByItselfAndOutlastsAPause(t *testing.T) {
	s := newScene(1, -400, 6, nil)
	held(t, s.over(&sender{audio: ft8(1, 600)}, 6), 0)
	// As the drift was known, the next over needs no jump.
	s.view.Seconds += 17
	for _, m := range s.over(&sender{audio: ft8(2, 600)}, 3) {
		if math.Abs(m.offsetHz) > 6 || m.overDB > 0.3 {
			t.Fatalf("%+v", m)
		}
	}
	s.view.Seconds, s.errorHz = s.view.Seconds+17, s.errorHz+500
	held(t, s.over(&sender{audio: voice(3), speech: true}, 4), 0)
}

func TestAQuietProgramIsLoweredOnlyToTheBeacon(t *testing.T) {
	s := newScene(1, 0, 6, known)
	for range 2 {
		held(t, s.over(&sender{audio: tone(700, 0.5/math.Sqrt2)}, 4), 3)
	}
}

func TestLongAWeakEchoIsHeldToo(t *testing.T) {
	for name, speech := range map[string]bool{"speech": true, "FT8": false} {
		eachSeed(t, name, func(t *testing.T, seed uint64) {
			ours := &sender{audio: ft8(seed, 1200), speech: speech}
			if speech {
				ours.audio = voice(seed)
			}
			moments := newScene(seed, 300, -12, known).over(ours, 6)
			found := slices.IndexFunc(moments, func(m moment) bool { return math.Abs(m.offsetHz) < 10 })
			if t.Logf("held from %.2f s", float64(found)*blockSeconds); math.Abs(moments[len(moments)-1].offsetHz) > 10 {
				t.Error("it is not held")
			}
		})
	}
}

func TestWithTheHoldsOffTheOperatorIsOnlyTold(t *testing.T) {
	s := newScene(1, 300, 6, func(v *world.View) { v.Transmit.HoldUplink, v.Transmit.HoldLevel = false, false })
	moments := s.over(&sender{audio: voice(1), speech: true}, 5)
	_, level := s.Status(modem.Default())
	if last := moments[len(moments)-1]; last.offsetHz < 300 || last.overDB != 6 || math.Abs(level.OverBeaconDB-6) > 1 ||
		s.told("Your echo is +3") != 1 || s.told("Lower the level") != 1 || s.view.Transmit.UplinkErrorHz != nil {
		t.Errorf("%+v, %+v, and %v", last, level, s.events)
	}
}

func TestAudioThatCannotBeMovedOrLiesOnABeaconIsStopped(t *testing.T) {
	for want, change := range map[string]func(*world.View){
		"middle beacon": func(v *world.View) { v.FrequencyHz = 10489.70e6 },
		"too far":       func(v *world.View) { v.Transmit.RateHz, v.Transmit.CentreHz = 96e3, new(-20e3) },
	} {
		s := newScene(1, 50e3, 0, change)
		if s.over(&sender{audio: voice(1), speech: true}, 3); s.stop == nil || !strings.Contains(s.stop.Error(), want) ||
			math.Abs(s.view.StoredErrorHz()-50e3) > 20 {
			t.Errorf("%v, with %.0f Hz stored", s.stop, s.view.StoredErrorHz())
		}
	}
}

func TestAMarkThatGetsNoAnswerEnds(t *testing.T) {
	s := newScene(1, 0, 0, nil)
	s.BeginAudio(false, 1)
	var marked []float64
	for n := range int(20 / blockSeconds) {
		if levelDB := s.LevelDB(0, blockSeconds); levelDB > 0 || levelDB < -2 {
			t.Fatalf("the level is %g dB", levelDB)
		} else if levelDB < 0 {
			marked = append(marked, float64(n)*blockSeconds)
		}
		s.SentSignal(slices.Repeat([]complex64{modem.Amplitude}, blockSeconds*audioHz), audioHz)
	}
	if last := marked[len(marked)-1]; last < 5.5 || last > 6.1 {
		t.Errorf("the mark ends at %.2f s", last)
	}
}

func TestASirenLowersTheLevelUntilTheOperatorActs(t *testing.T) {
	var l level
	set := levelSettings{levelDB: -1}
	l.configure(set)
	l.nextDB(0, 0.05)
	if first, next := l.heedSiren(), l.nextDB(0, 0.05); first != 3 || math.Abs(next+1+0.05*fallDBPerS) > 1e-9 {
		t.Errorf("lowered by %g dB, beginning with %g dB", first, next)
	}
	hear(&l, -4, 7)
	if second := l.heedSiren(); math.Abs(second-10) > 0.1 || !l.status(0).Siren {
		t.Errorf("with an echo 7 dB over the beacon, by %g dB in all", second)
	}
	for range 10 {
		l.heedSiren()
	}
	if l.configure(set); l.status(0).LoweredDB != mostSirenDB {
		t.Errorf("at last %+v", l.status(0))
	}
	set.levelDB = -9
	if l.configure(set); l.settledDB(0) != -9 || l.status(0).Siren {
		t.Errorf("after the operator's change, %+v", l.status(0))
	}
}
