package audio

import (
	"cmp"
	"encoding/gob"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"sync"
	"sync/atomic"
	"time"

	"github.com/qomodem/qomodem/internal/radio"
	"github.com/qomodem/qomodem/internal/radio/internal/child"
)

const (
	openTimeout = 10 * time.Second
	// A worker that is silent for stallTicks ticks has lost its device. Ticks
	// are counted, not timed, so that suspending this process is no loss.
	tick       = 100 * time.Millisecond
	stallTicks = 15
	// reapTimeout bounds the wait for a worker that is stuck in a driver.
	reapTimeout = 500 * time.Millisecond
	// The range of sample rates that is worth asking a device for.
	minRateHz, maxRateHz = 1000, 1536000
)

// probing lets one worker start at a time. PortAudio opens every card to list
// it, and would overlook one that another worker was probing.
var probing sync.Mutex

// worker is this side's handle on a worker process.
type worker struct {
	name     string // for messages
	process  *exec.Cmd
	commands *gob.Encoder
	reports  *gob.Decoder

	once sync.Once
	done chan struct{} // closed once err is set
	err  error
}

// openStream starts a worker on the device that the options name.
func openStream(options Options, output bool) (*worker, greeting, error) {
	if rate := options.RateHz; rate != 0 && !(rate >= minRateHz && rate <= maxRateHz) {
		return nil, greeting{}, fmt.Errorf("a sound card cannot run at %g Hz", rate)
	}
	if options.Name == "" {
		return openDevice(Device{}, options, output)
	}
	devices, err := Devices()
	if err != nil {
		return nil, greeting{}, err
	}
	ways, err := choose(devices, options.Name, output)
	// WASAPI takes only a card's own rate and channels, where MME converts.
	for _, device := range ways {
		w, hello, openErr := openDevice(device, options, output)
		if openErr == nil {
			return w, hello, nil
		}
		err = cmp.Or(err, openErr)
	}
	return nil, greeting{}, err
}

// openDevice takes the zero Device for the system's default.
func openDevice(device Device, options Options, output bool) (*worker, greeting, error) {
	req := request{
		Output: output, Name: device.Name, HostAPI: device.HostAPI,
		RateHz: options.RateHz, Stereo: options.Channels == Right || options.Channels == IQ, Buffer: options.Buffer,
	}
	name := "the default " + direction(output)
	if device.Name != "" {
		name = fmt.Sprintf("%s %q", direction(output), device.Name)
		if req.Stereo && device.channels(output) < 2 {
			return nil, greeting{}, fmt.Errorf("opening %s: %w", name, errMono)
		}
	}
	var env []string
	if device.HostAPI == serverAPI {
		req.Name, req.HostAPI, env = serverDevice, "", []string{"PULSE_SOURCE=" + device.Name}
		if output {
			env = []string{"PULSE_SINK=" + device.Name}
		}
	}
	w, hello, err := startWorker(req, env...)
	if err != nil {
		return nil, greeting{}, fmt.Errorf("opening %s: %w", name, err)
	}
	w.name = name
	if device.HostAPI == serverAPI {
		go w.watchPresence(device.Name, output)
	}
	return w, hello, nil
}

var errMono = errors.New("it has one channel, and right or iq needs two")

func startWorker(req request, env ...string) (*worker, greeting, error) {
	probing.Lock()
	defer probing.Unlock()
	w, err := spawn(env)
	if err != nil {
		return nil, greeting{}, err
	}
	timer := time.AfterFunc(openTimeout, func() { w.stop(errors.New("the sound system does not answer")) })
	defer timer.Stop()
	var hello greeting
	switch {
	case w.commands.Encode(req) != nil || w.reports.Decode(&hello) != nil:
		w.stop(errors.New("the sound driver crashed"))
	case hello.Failure != "":
		w.stop(errors.New(hello.Failure))
	default:
		return w, hello, nil
	}
	return nil, greeting{}, w.err
}

func spawn(env []string) (*worker, error) {
	if errUnavailable != nil {
		return nil, errUnavailable
	}
	self, err := os.Executable()
	if err != nil {
		return nil, err
	}
	process := exec.Command(self)
	process.Env = append(append(os.Environ(), env...), workerVariable+"=1")
	child.Detach(process)
	stdin, err := process.StdinPipe()
	if err != nil {
		return nil, err
	}
	stdout, err := process.StdoutPipe()
	if err != nil {
		return nil, err
	}
	if err := process.Start(); err != nil {
		return nil, err
	}
	return &worker{
		process: process, commands: gob.NewEncoder(stdin), reports: gob.NewDecoder(stdout), done: make(chan struct{}),
	}, nil
}

// listen hands each report to handle until the worker stops or stalls.
func (w *worker) listen(handle func(report)) {
	var silentTicks atomic.Int32
	go w.watch(&silentTicks)
	for {
		var r report
		if err := w.reports.Decode(&r); err != nil {
			r.Failure = "its driver crashed"
		}
		if r.Failure != "" {
			w.lose(r.Failure)
			return
		}
		silentTicks.Store(0)
		handle(r)
	}
}

func (w *worker) watch(silentTicks *atomic.Int32) {
	ticker := time.NewTicker(tick)
	defer ticker.Stop()
	for silentTicks.Add(1) <= stallTicks {
		select {
		case <-ticker.C:
		case <-w.done:
			return
		}
	}
	w.lose("it stopped responding")
}

func (w *worker) lose(why string) {
	w.stop(fmt.Errorf("%w (%s): %s", ErrLost, w.name, why))
}

// stop ends the worker, which frees its device. The first cause is kept.
func (w *worker) stop(cause error) {
	w.once.Do(func() {
		w.err = cause
		close(w.done)
		_ = w.process.Process.Kill()
		reaped := make(chan struct{})
		go func() {
			_ = w.process.Wait()
			close(reaped)
		}()
		select {
		case <-reaped:
		case <-time.After(reapTimeout):
		}
	})
}

// failure returns why the worker has stopped, or nil.
func (w *worker) failure() error {
	select {
	case <-w.done:
		return w.err
	default:
		return nil
	}
}

func (g greeting) format(channels Channels) radio.Format {
	return radio.Format{RateHz: g.RateHz, Real: channels != IQ}
}
