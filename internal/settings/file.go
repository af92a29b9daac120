package settings

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"maps"
	"os"
	"slices"
	"strconv"
	"strings"
	"unicode/utf8"

	"github.com/pelletier/go-toml/v2"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"
)

const (
	// formatVersion is that of the files that Save writes.
	formatVersion = 1
	// MaxFileBytes is the size of the largest settings file that is read.
	MaxFileBytes = 1 << 20
)

// pasted undoes what a web page, or an old Mac editor, does to spaces and line ends.
var pasted = strings.NewReplacer("\u00a0", " ", "\r\n", "\n", "\r", "\n")

// Load reads a settings file. Keys that it lacks have their defaults. Errors name
// the file, and the key or line. The user's satellites are read even then.
func Load(path string) (Settings, error) {
	s, err := load(path)
	s.Own = LoadSatellites(path)
	if all, fault := readProfiles(path, s); fault == nil { // LoadProfiles tells of a fault.
		s.Profile = all.InUse().ID
	}
	return s, err
}

// readText returns a file as UTF-8.
func readText(path string) ([]byte, error) {
	data, err := readLimited(path)
	if err != nil {
		return nil, err
	}
	return toUTF8(data)
}

func readLimited(path string) ([]byte, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer file.Close() //nolint:errcheck // It is only read.
	return io.ReadAll(io.LimitReader(file, MaxFileBytes+1))
}

func load(path string) (Settings, error) {
	data, err := readLimited(path)
	if err != nil {
		return Default(), err
	}
	s, err := parse(data)
	if err != nil {
		return Default(), fmt.Errorf("%s: %w", path, err)
	}
	return s, nil
}

func parse(data []byte) (Settings, error) {
	s := Default()
	data, err := toUTF8(data)
	if err != nil {
		return s, err
	}
	var table map[string]any
	if err = toml.Unmarshal(data, &table); err != nil {
		// Only now, as these characters may be meant, within a quoted path.
		data, table = []byte(pasted.Replace(string(data))), nil
		err = toml.Unmarshal(data, &table)
	}
	if err != nil {
		if syntax, ok := errors.AsType[*toml.DecodeError](err); ok {
			line, _ := syntax.Position()
			source := bytes.Split(data, []byte("\n"))[min(max(line, 1)-1, bytes.Count(data, []byte("\n")))]
			return s, fmt.Errorf("line %d, %.60q: %w (text and values with a unit need quotes)",
				line, bytes.TrimSpace(source), err)
		}
		return s, err
	}
	if version, ok := table["version"]; ok && fmt.Sprint(version) != strconv.Itoa(formatVersion) {
		return s, fmt.Errorf("version: this program reads version %d, not %v", formatVersion, version)
	}
	delete(table, "version")
	return s, s.setAll("", table)
}

// toUTF8 undoes what Windows editors do: a byte-order mark, or UTF-16.
func toUTF8(data []byte) ([]byte, error) {
	if len(data) > MaxFileBytes {
		return nil, fmt.Errorf("it is larger than the limit of %d bytes", MaxFileBytes)
	}
	// Without a mark, UTF-16 shows by the zero half of its first ASCII character.
	var unmarked transform.Transformer = transform.Nop
	if len(data) >= 2 && data[0] == 0 {
		unmarked = unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM).NewDecoder()
	} else if len(data) >= 2 && data[1] == 0 {
		unmarked = unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM).NewDecoder()
	}
	data, _, err := transform.Bytes(unicode.BOMOverride(unmarked), data)
	if err != nil {
		return nil, err
	}
	for i, line := range bytes.Split(data, []byte("\n")) {
		if !utf8.Valid(line) {
			return nil, fmt.Errorf("line %d is not Unicode text; save the file as UTF-8", i+1)
		}
	}
	return data, nil
}

func (s *Settings) setAll(prefix string, table map[string]any) error {
	for _, name := range slices.Sorted(maps.Keys(table)) {
		var err error
		switch key := prefix + name; v := table[name].(type) {
		case map[string]any:
			err = s.setAll(key+".", v)
		case string, int64, bool:
			err = s.Set(key, fmt.Sprint(v))
		case float64:
			err = s.Set(key, formatNumber(v))
		default:
			err = fmt.Errorf("%q must be text, a number, true or false", key)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// Marshal returns the settings as a file, with a comment on each key.
func (s *Settings) Marshal() []byte {
	out := fmt.Appendf(nil, "# qomodem settings. Flags override them. An empty string leaves a value unset.\n\n"+
		"version = %d\n", formatVersion)
	current := ""
	for _, field := range s.Fields() {
		section, name := field.place()
		if section != current {
			out, current = fmt.Appendf(out, "\n[%s]\n", section), section
		}
		out = fmt.Appendf(out, "\n# %s\n%s = %s\n", strings.ReplaceAll(field.Help, "`", ""), name, field.literal())
	}
	return out
}

// place returns the section of the file that a field is in, if any, and its name there.
func (f Field) place() (section, name string) {
	if section, name, ok := strings.Cut(f.Key, "."); ok {
		return section, name
	}
	return "", f.Key
}

// literal returns the value as the file has it.
func (f Field) literal() string {
	text := f.String()
	if f.bare && text != "" {
		return text
	}
	line, _ := toml.Marshal(map[string]string{"v": text}) // A string always encodes.
	return strings.TrimSpace(strings.TrimPrefix(string(line), "v = "))
}

// StoreUplinkError keeps the error of a sink with the profile of these settings, in a file that need not exist
// yet. It refuses a profile that describes another sink, to which the error would be applied.
func (s Settings) StoreUplinkError(path, sink string, errorHz float64) error {
	stored, err := s.Reload(path)
	if err != nil && !errors.Is(err, fs.ErrNotExist) {
		return err
	}
	if stored.Transmit.describesAnother(sink) {
		return fmt.Errorf("%s describes the sink %s, not %s", path, stored.Transmit.Name, sink)
	}
	if err := stored.Set("transmit.uplink_error", FormatHz(errorHz)); err != nil {
		return err
	}
	return stored.Save(path)
}
