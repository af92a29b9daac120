package file

import "io"

// Skip passes over so many samples, or all that are left. A compressed file has to
// be decoded on the way.
func (s *Source) Skip(samples int64) error {
	frameBytes := int64(s.layout.frameBytes())
	if s.section != nil {
		s.bytesRead = min(s.bytesRead/frameBytes+samples, s.totalSamples) * frameBytes
		s.data.Reset(io.NewSectionReader(s.section, s.bytesRead, s.section.Size()-s.bytesRead))
	} else {
		n, err := io.CopyN(io.Discard, s.data, samples*frameBytes)
		s.bytesRead += n
		if err != nil && !isEnd(err) {
			return named(s.name, err)
		}
	}
	s.tuning.advance(s.bytesRead / frameBytes)
	return nil
}
