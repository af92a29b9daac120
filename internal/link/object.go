package link

import (
	"crypto/sha256"
	"encoding/binary"
	"errors"
	"fmt"
	"sync/atomic"
	"weak"

	"github.com/klauspost/compress/zstd"

	"github.com/qomodem/qomodem/internal/link/erasure"
	"github.com/qomodem/qomodem/internal/link/safetext"
)

// An object is a file with its name, size and hash: the thing that is erasure-coded.
const (
	objectHeaderBytes = 10 + sha256.Size
	maxObjectShards   = (objectHeaderBytes + 255 + MaxFileBytes + erasure.ShardBytes - 1) / erasure.ShardBytes

	methodStored = 0
	methodZstd   = 1
)

var errDamaged = errors.New("it does not match its checksum")

func objectShards(name string, bodyBytes int) int {
	return (objectHeaderBytes + len(name) + bodyBytes + erasure.ShardBytes - 1) / erasure.ShardBytes
}

func keyOf(object []byte) objectKey {
	sum := sha256.Sum256(object)
	return objectKey{ID(binary.BigEndian.Uint32(sum[:])), len(object) / erasure.ShardBytes}
}

// idleEncoder spares a batch of files from setting up 50 MB of tables for each. It is held weakly, since what is in a
// sync.Pool counts as live, and the heap would be given room to grow in proportion.
var idleEncoder atomic.Pointer[weak.Pointer[zstd.Encoder]]

// compress works as hard as it can, since air time is far dearer than processor time.
func compress(data []byte) (body []byte, err error) {
	var encoder *zstd.Encoder
	if idle := idleEncoder.Swap(nil); idle != nil {
		encoder = idle.Value()
	}
	if encoder == nil {
		encoder, err = zstd.NewWriter(nil, zstd.WithEncoderLevel(zstd.SpeedBestCompression),
			zstd.WithEncoderConcurrency(1), zstd.WithEncoderCRC(false), zstd.WithLowerEncoderMem(true))
		if err != nil {
			return nil, fmt.Errorf("compress: %w", err)
		}
	}
	defer func() { idleEncoder.Store(new(weak.Make(encoder))) }()
	return encoder.EncodeAll(data, make([]byte, 0, encoder.MaxEncodedSize(len(data)))), nil
}

// packObject returns the object of a file, padded to whole shards.
func packObject(name string, data []byte) ([]byte, error) {
	method, body := byte(methodStored), data
	if !watchable(data) {
		compressed, err := compress(data)
		if err != nil {
			return nil, err
		}
		if len(compressed) < len(data) {
			method, body = methodZstd, compressed
		}
	}
	sum := sha256.Sum256(data)
	object := make([]byte, objectShards(name, len(body))*erasure.ShardBytes)
	object[0], object[1] = method, byte(len(name))
	binary.BigEndian.PutUint32(object[2:], uint32(len(data)))
	binary.BigEndian.PutUint32(object[6:], uint32(len(body)))
	copy(object[10:], sum[:])
	copy(object[objectHeaderBytes:], name)
	copy(object[objectHeaderBytes+len(name):], body)
	return object, nil
}

// unpackObject verifies an object, and returns its file under a safe name.
func unpackObject(key objectKey, object []byte) (name string, data []byte, err error) {
	if keyOf(object) != key {
		return "", nil, errDamaged
	}
	size, bodyBytes := binary.BigEndian.Uint32(object[2:]), binary.BigEndian.Uint32(object[6:])
	nameEnd := objectHeaderBytes + int(object[1])
	if int64(nameEnd)+int64(bodyBytes) > int64(len(object)) {
		return "", nil, errDamaged
	}
	if size > MaxFileBytes {
		return "", nil, fmt.Errorf("its %d bytes are over the limit of %d", size, MaxFileBytes)
	}
	data = object[nameEnd:][:bodyBytes]
	switch object[0] {
	case methodStored:
	case methodZstd:
		if data, err = decompress(data, int(size)); err != nil {
			return "", nil, fmt.Errorf("it cannot be decompressed: %w", err)
		}
	default:
		return "", nil, fmt.Errorf("its compression method %d is unknown", object[0])
	}
	if len(data) != int(size) || sha256.Sum256(data) != [sha256.Size]byte(object[10:]) {
		return "", nil, errDamaged
	}
	return safetext.FileName(string(object[objectHeaderBytes:nameEnd])), data, nil
}

// decompress fails as soon as the output would exceed size.
func decompress(body []byte, size int) ([]byte, error) {
	decoder, err := zstd.NewReader(nil, zstd.WithDecoderConcurrency(1),
		zstd.WithDecoderMaxMemory(MaxFileBytes), zstd.WithDecodeAllCapLimit(true))
	if err != nil {
		return nil, err
	}
	defer decoder.Close()
	return decoder.DecodeAll(body, make([]byte, 0, size))
}
