package framing

import (
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"
)

// Framing is a form of frame, with its options. An option's zero value means that it was not given.
type Framing struct {
	Name string
	// Sync replaces the usual sync word.
	Sync uint32
	// Scrambler is g3ruh or none, and CRC is x25.
	Scrambler, CRC string
	// Size is in data bytes, Depth is that of the interleaver, and Blocks fixes a count of blocks.
	Size, Depth, Blocks int
	// Basis is dual or conventional, Conv a variant of the convolutional code or none, and Precoding differential.
	Basis, Conv, Precoding string
	// Stream says how frames join into packets.
	Stream string
	// CallSign is the one that is sent, or none.
	CallSign string
	// Headed refuses AX.25 frames that are too short for a header.
	Headed bool
}

// ErrUnknown is Parse's error for a framing that qomodem lacks.
var ErrUnknown = errors.New("qomodem lacks this framing")

// Parse checks a framing's name and its options, each of which is key=value.
func Parse(name string, options ...string) (Framing, error) {
	f := Framing{Name: name}
	k, ok := kindNamed(name)
	if !ok {
		return f, fmt.Errorf("%q: %w", name, ErrUnknown)
	}
	for _, option := range options {
		key, value, _ := strings.Cut(option, "=")
		if len(k.options) == 0 {
			return f, fmt.Errorf("%s takes no options, but has %q", name, option)
		}
		if !slices.Contains(k.options, key) {
			return f, fmt.Errorf("%s has no option %q, only %s", name, key, strings.Join(k.options, ", "))
		}
		if err := f.set(key, value); err != nil {
			return f, fmt.Errorf("%s is %q, but must be %w", key, value, err)
		}
	}
	if k.newLayout == nil {
		return f, nil
	}
	_, err := k.newLayout(f)
	return f, err
}

func (f *Framing) set(key, value string) error {
	const maxSize, maxDepth, maxBlocks, callSignBytes = 8 * 223, 8, 32, 6
	switch key {
	case "sync":
		word, err := strconv.ParseUint(value, 16, 32)
		if err != nil || len(value) != 8 || word == 0 {
			return errors.New("eight hex digits, not all 0")
		}
		f.Sync = uint32(word)
	case "scrambler":
		if f.Name == AX25 {
			return choose(&f.Scrambler, value, "g3ruh", "none")
		}
		return choose(&f.Scrambler, value, "none")
	case "crc":
		return choose(&f.CRC, value, "x25")
	case "size":
		return count(&f.Size, value, maxSize)
	case "depth":
		return count(&f.Depth, value, maxDepth)
	case "blocks":
		return count(&f.Blocks, value, maxBlocks)
	case "basis":
		return choose(&f.Basis, value, "dual", "conventional")
	case "conv":
		return choose(&f.Conv, value, "none", "ccsds", "dsn", "plain", "swapped")
	case "precoding":
		return choose(&f.Precoding, value, "differential")
	case "stream":
		return choose(&f.Stream, value, "kiss", "kiss-after-3", "kiss-after-5")
	case "callsign":
		if value != "none" && len(value) != callSignBytes {
			return errors.New("six characters, or none")
		}
		f.CallSign = value
	}
	return nil
}

func choose(option *string, value string, choices ...string) error {
	if !slices.Contains(choices, value) {
		return errors.New(strings.Join(choices, " or "))
	}
	*option = value
	return nil
}

func count(option *int, value string, most int) error {
	n, err := strconv.Atoi(value)
	if err != nil || n < 1 || n > most {
		return fmt.Errorf("from 1 to %d", most)
	}
	*option = n
	return nil
}
