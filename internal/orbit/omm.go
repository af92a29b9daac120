package orbit

import (
	"bytes"
	"cmp"
	"encoding/csv"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"strconv"
	"strings"
	"time"
)

// record is one object of an OMM file, by key.
type record map[string]string

var keySpelling = strings.NewReplacer(" ", "_", "-", "_")

func (r record) set(key, value string) {
	r[keySpelling.Replace(strings.ToUpper(strings.Trim(key, " '")))] = strings.Trim(value, " '\t")
}

func (r record) elements() (e Elements, err error) {
	e.Name = r["OBJECT_NAME"]
	get := func(key string) string {
		if r[key] == "" {
			err = cmp.Or(err, fmt.Errorf("it has no %s", key))
		}
		return r[key]
	}
	number := func(key string) float64 {
		// No value here is large enough for a comma to mark thousands.
		value, fault := strconv.ParseFloat(strings.Replace(get(key), ",", ".", 1), 64)
		if fault != nil {
			err = cmp.Or(err, fmt.Errorf("its %s of %.20q is no number", key, r[key]))
		}
		return value
	}
	var numberFault, epochFault error
	e.NORAD, numberFault = parseNumber(get("NORAD_CAT_ID"))
	e.Epoch, epochFault = parseEpoch(get("EPOCH"))
	e.BStar, e.Eccentricity, e.RevolutionsPerDay = number("BSTAR"), number("ECCENTRICITY"), number("MEAN_MOTION")
	e.InclinationDeg, e.NodeDeg = number("INCLINATION"), number("RA_OF_ASC_NODE")
	e.PerigeeDeg, e.MeanAnomalyDeg = number("ARG_OF_PERICENTER"), number("MEAN_ANOMALY")
	if theory := r["MEAN_ELEMENT_THEORY"]; theory != "" && theory != "SGP4" && theory != "SGP/SGP4" {
		err = cmp.Or(err, fmt.Errorf("its elements are for %.20q, not SGP4", theory))
	}
	return e, cmp.Or(err, numberFault, epochFault)
}

// parseEpoch refuses what a spreadsheet makes of one: that drops the seconds, and may swap the day and the month.
func parseEpoch(text string) (time.Time, error) {
	iso := strings.Replace(strings.TrimSuffix(text, " UTC"), " ", "T", 1)
	for _, layout := range []string{"2006-01-02T15:04:05", time.RFC3339, "2006-002T15:04:05"} {
		if epoch, err := time.Parse(layout, iso); err == nil {
			return epoch.UTC(), nil
		}
	}
	return time.Time{}, fmt.Errorf("its EPOCH of %.30q is not like 2025-05-18T08:53:29.535936; "+
		"if a spreadsheet has changed it, use the file as it was downloaded", text)
}

func (a *Almanac) readJSON(text []byte) error {
	var count int
	// A file may be one array, one object, or several of either.
	for decoder := json.NewDecoder(bytes.NewReader(text)); decoder.More(); {
		var value json.RawMessage
		var objects []map[string]json.RawMessage
		err := decoder.Decode(&value)
		if err == nil && value[0] != '[' {
			value = fmt.Appendf(nil, "[%s]", value)
		}
		if err = cmp.Or(err, json.Unmarshal(value, &objects)); err != nil {
			return fmt.Errorf("it is no whole list of OMM in JSON: %w", err)
		}
		for _, object := range objects {
			r := record{}
			for key, raw := range object {
				var field string
				if json.Unmarshal(raw, &field) != nil {
					field = string(raw)
				}
				r.set(key, field)
			}
			e, err := r.elements()
			count++
			a.add(fmt.Sprintf("entry %d", count), e, err)
		}
	}
	return nil
}

// readCSV passes over any title before the header.
func (a *Almanac) readCSV(text []byte, headerAt int) error {
	skipped := bytes.Count(text[:headerAt], []byte("\n"))
	header, _, _ := bytes.Cut(text[headerAt:], []byte("\n"))
	reader := csv.NewReader(bytes.NewReader(text[headerAt:]))
	reader.FieldsPerRecord, reader.LazyQuotes, reader.Comment = -1, true, '#'
	for _, separator := range ";\t|" {
		if bytes.Count(header, []byte(string(separator))) > bytes.Count(header, []byte(string(reader.Comma))) {
			reader.Comma = separator
		}
	}
	reader.TrimLeadingSpace = reader.Comma != '\t'
	keys, err := reader.Read()
	for err == nil {
		var fields []string
		if fields, err = reader.Read(); strings.TrimSpace(strings.Join(fields, "")) == "" {
			continue
		}
		r := record{}
		for i, field := range fields[:min(len(fields), len(keys))] {
			r.set(keys[i], field)
		}
		if strings.EqualFold(r["EPOCH"], "epoch") {
			continue // Files that were joined repeat their header.
		}
		e, fault := r.elements()
		// A row that is cut short may end in half a number, and in a longer one the columns may have slipped.
		extra := strings.Join(fields[min(len(fields), len(keys)):], "")
		if len(fields) < len(keys) && keys[len(fields)] != "" || strings.TrimSpace(extra) != "" {
			fault = fmt.Errorf("it has %d columns, and the header %d", len(fields), len(keys))
		}
		line, _ := reader.FieldPos(0)
		a.add(fmt.Sprintf("line %d", skipped+line), e, fault)
	}
	if errors.Is(err, io.EOF) {
		return nil
	}
	return err
}
