package soapy

import "fmt"

// Bounds on the samples moved by one call.
const minBlock, maxBlock = 256, 1 << 18

// setUpStream makes a stream. With blockSamples above 0, it asks a driver that
// offers the choice for blocks of that size.
func (d *device) setUpStream(dir direction, blockSamples int) (uintptr, error) {
	var args kwargs
	defer d.lib.clearArgs(&args)
	if blockSamples > 0 {
		d.lib.setArg(&args, "bufflen", fmt.Sprint(blockSamples))
	}
	return d.lib.create("set up the stream", func() uintptr {
		return d.lib.setupStream(d.handle, dir, "CF32", new(uintptr), 1, &args)
	})
}

func (d *device) activateStream(stream uintptr) error {
	return d.lib.do("start the stream", func() int32 { return d.lib.activate(d.handle, stream, 0, 0, 0) })
}

func (d *device) deactivateStream(stream uintptr) error {
	return d.lib.do("stop the stream", func() int32 { return d.lib.deactivate(d.handle, stream, 0, 0) })
}

func (d *device) closeStream(stream uintptr) error {
	return d.lib.do("close the stream", func() int32 { return d.lib.closeStream(d.handle, stream) })
}

// newBlock returns a block of the stream's natural size.
func (d *device) newBlock(stream uintptr) []complex64 {
	return make([]complex64, min(max(d.lib.streamMTU(d.handle, stream), minBlock), maxBlock))
}

func stalled(doing string, cause error) error {
	if cause == nil {
		return fmt.Errorf("the device has stopped %s samples", doing)
	}
	return fmt.Errorf("the device has stopped %s samples: %w", doing, cause)
}
