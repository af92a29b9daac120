package audio

import "time"

// These messages pass in gob encoding over a worker's standard input and output.

// workerVariable in the environment makes a process a worker.
const workerVariable = "QOMODEM_AUDIO_WORKER"

// request is the first message to a worker.
type request struct {
	List    bool // only list the devices
	Output  bool
	Name    string // exact, or empty for the default
	HostAPI string // empty for any
	RateHz  float64
	Stereo  bool          // refuse a device with one channel
	Buffer  time.Duration // or 0 for the usual
}

// greeting answers a request, once the stream is running.
type greeting struct {
	Failure  string
	Devices  []Device
	RateHz   float64
	Channels int
}

// command is each later message to an output's worker.
type command struct {
	Samples []float32 // interleaved
	Drain   int64     // if not 0, ends a transmission and numbers it
	Discard bool
	Blocks  int // if not 0, how far the writer may run ahead
}

// report comes from a worker after each block, and so shows that it is alive.
type report struct {
	Failure  string
	Samples  []float32 // interleaved
	Glitches int64     // so far
	Taken    int64     // values that have left the output queue so far
	Drained  int64     // the last transmission to have played out
}
