package settings

import (
	"regexp"
	"slices"
	"strings"

	"github.com/qomodem/qomodem/internal/wholefile"
)

var (
	sectionLine = regexp.MustCompile(`^\s*\[\s*([a-z]+)\s*\]`)
	// keyLine has what precedes the value, the key within that, and what follows the value.
	keyLine = regexp.MustCompile(`^(\s*([a-z_.]+)\s*=\s*)(?:'[^']*'|"(?:[^"\\]|\\.)*"|[^\s#]+)(.*)$`)
)

// write changes only the values that differ, so the operator's comments and order stay. A file that cannot be
// edited so is written anew, and if it was sound it is kept beside the new one.
func (s *Settings) write(path string) error {
	old, err := readText(path)
	if err != nil {
		return wholefile.Write(path, s.Marshal())
	}
	before, err := parse(old)
	if err != nil {
		return wholefile.Write(path, s.Marshal())
	}
	lines, was := strings.Split(string(old), "\n"), before.Fields()
	for i, field := range s.Fields() {
		if field.String() != was[i].String() {
			lines = setLine(lines, field)
		}
	}
	edited := []byte(strings.Join(lines, "\n"))
	if after, err := parse(edited); err == nil && slices.Equal(after.Marshal(), s.Marshal()) {
		return wholefile.Write(path, edited)
	}
	if err := wholefile.Write(path+".old", old); err != nil {
		return err
	}
	return wholefile.Write(path, s.Marshal())
}

// setLine replaces a field's value, or adds a line for it after the last key of its section.
func setLine(lines []string, field Field) []string {
	section, name := field.place()
	current, end := "", -1
	if section == "" {
		end = 0
	}
	for i, line := range lines {
		if parts := sectionLine.FindStringSubmatch(line); parts != nil {
			current = parts[1]
		} else if parts = keyLine.FindStringSubmatch(line); parts == nil {
			continue
		} else if strings.TrimPrefix(current+"."+parts[2], ".") == field.Key {
			lines[i] = parts[1] + field.literal() + parts[3]
			return lines
		}
		if current == section {
			end = i + 1
		}
	}
	line := name + " = " + field.literal()
	if end < 0 {
		return append(lines, "["+section+"]", line, "")
	}
	return slices.Insert(lines, end, line)
}
