package link

import (
	"fmt"
	"slices"

	"github.com/qomodem/qomodem/internal/link/erasure"
)

// MaxObjectBytes is the length of the longest object.
const MaxObjectBytes = maxObjectShards * erasure.ShardBytes

// Object returns the file with its name and hash, for a connection, which needs no erasure code.
func (f *File) Object() []byte { return slices.Clone(f.stream[:f.key.shards*erasure.ShardBytes]) }

// SaveObject verifies and saves a file that has come whole, under the same guards as any other.
func (r *Receiver) SaveObject(from string, object []byte) (Event, error) {
	if len(object) == 0 || len(object) > MaxObjectBytes || len(object)%erasure.ShardBytes != 0 {
		return Event{}, fmt.Errorf("a file from %s was discarded: %w", from, errDamaged)
	}
	key := keyOf(object)
	name, data, err := unpackObject(key, object)
	if err != nil {
		return Event{}, fmt.Errorf("%s was discarded: %w", describe(key, from), err)
	}
	path, err := r.folder.Save(name, data)
	if err != nil {
		return Event{}, fmt.Errorf("cannot keep %s: %w", describe(key, from), err)
	}
	return Event{Kind: FileSaved, From: from, ID: key.id, Name: name, Path: path, Size: int64(len(data))}, nil
}
