package cli

import (
	"cmp"
	"flag"
	"fmt"
	"maps"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/qomodem/qomodem/internal/modem"
	"github.com/qomodem/qomodem/internal/settings"
	"github.com/qomodem/qomodem/internal/station/report"
)

var writeTables = flag.Bool("write-tables", false, "write the generated tables into the manual")

var markedTable = regexp.MustCompile(`(?s)(<!-- make tables: ([a-z_ ]+) -->\n).*?(<!-- end -->)`)

func TestTheManualsTablesAreFresh(t *testing.T) {
	tables := commandTables(new(app).rootCommand())
	maps.Copy(tables, modeTables())
	maps.Copy(tables, settingTables())
	for path, old := range manualPages(t) {
		fresh := markedTable.ReplaceAllStringFunc(old, func(marked string) string {
			parts := markedTable.FindStringSubmatch(marked)
			table, ok := tables[parts[2]]
			if delete(tables, parts[2]); !ok {
				t.Errorf("%s: the table %q is unknown, or stands twice", path, parts[2])
				return marked
			}
			return parts[1] + "\n" + table + "\n" + parts[3]
		})
		if fresh != old && *writeTables {
			write(t, path, []byte(fresh))
		} else if fresh != old {
			t.Errorf("a table in %s is stale: run 'make tables'", path)
		}
	}
	for name := range tables {
		t.Errorf("no page has the lines <!-- make tables: %s --> and <!-- end -->", name)
	}
}

func tableRow(cells ...string) string {
	for i := range cells {
		cells[i] = strings.ReplaceAll(cells[i], "|", `\|`)
	}
	return "| " + strings.Join(cells, " | ") + " |\n"
}

func tableHead(cells ...string) string {
	return tableRow(cells...) + strings.Repeat("|---", len(cells)) + "|\n"
}

func asCode(text string) string { return report.When(text != "", "`"+text+"`") }

var flagInHelp = regexp.MustCompile(`--[a-z][a-z0-9-]*`)

// asCell returns a line of help, in which back quotes name the value.
func asCell(help string) string {
	help = strings.ReplaceAll(help, "`", "")
	return flagInHelp.ReplaceAllString(strings.ToUpper(help[:1])+help[1:], "`$0`")
}

func flagCells(f *pflag.Flag) [2]string {
	value, _ := pflag.UnquoteUsage(f)
	help := asCell(f.Usage)
	if !slices.Contains([]string{"", "0", "0s", "false", "[]"}, f.DefValue) {
		help += " (default: " + f.DefValue + ")"
	}
	return [2]string{asCode(strings.TrimSpace("--" + f.Name + " " + value)), help}
}

func commandsBelow(parent *cobra.Command) (all []*cobra.Command) {
	for _, cmd := range parent.Commands() {
		if cmd.IsAvailableCommand() {
			all = append(append(all, cmd), commandsBelow(cmd)...)
		}
	}
	return all
}

// commandTables give each flag once. Those that stand for settings are left to settingTables, and those of
// a subcommand to its command's page.
func commandTables(root *cobra.Command) map[string]string {
	tables := map[string]string{
		"commands": tableHead("Command", "What it does"), "flags": tableHead("Command", "Flag", "Meaning"),
		"shared flags": tableHead("Flag", "Meaning", "Commands"), "flags of sim": tableHead("Flag", "Meaning"),
	}
	var flags [][2]string
	takers := map[[2]string][]string{}
	for _, cmd := range commandsBelow(root) {
		name := strings.TrimPrefix(cmd.CommandPath(), "qomodem ")
		use := strings.NewReplacer("qomodem ", "", " [flags]", "").Replace(cmd.UseLine())
		tables["commands"] += tableRow(asCode(use), cmd.Short)
		if cmd.Parent() != root {
			continue
		}
		cmd.LocalFlags().VisitAll(func(f *pflag.Flag) {
			switch f.Value.(type) {
			case *settingFlag, bothFlags:
				return
			}
			if cells := flagCells(f); !f.Hidden {
				if takers[cells] = append(takers[cells], asCode(name)); len(takers[cells]) == 1 {
					flags = append(flags, cells)
				}
			}
		})
	}
	for _, cells := range flags {
		switch names := takers[cells]; {
		case len(names) > 1:
			tables["shared flags"] += tableRow(cells[0], cells[1], strings.Join(names, ", "))
		case names[0] == "`sim`":
			tables["flags of sim"] += tableRow(cells[0], cells[1])
		default:
			tables["flags"] += tableRow(names[0], cells[0], cells[1])
		}
	}
	return tables
}

// settingTables has a table for each section of the file.
func settingTables() map[string]string {
	tables := map[string]string{}
	for _, field := range new(settings.Default()).Fields() {
		name := "settings"
		if section, _, ok := strings.Cut(field.Key, "."); ok {
			name += " " + section
		}
		tables[name] = cmp.Or(tables[name], tableHead("Key", "Flag", "Default", "Meaning")) + tableRow(asCode(field.Key),
			asCode(report.When(field.Flag != "", "--"+field.Flag)), field.String(), asCell(field.Help))
	}
	return tables
}

func modeTables() map[string]string {
	const rate, needs = "Payload, bit/s", "Needs C/N0, dB-Hz"
	own := tableHead("Mode", "Modulation", rate, needs, "As peak power", "With low peaks", "As peak power")
	others := tableHead("Mode", "Modulation", rate, needs)
	modulation := regexp.MustCompile(`^[^:,]*(, rate [\d/]+)?`)
	number := func(decimals int, x float64) string { return fmt.Sprintf("%.*f", decimals, x) }
	for _, m := range modem.All() {
		kind, _ := strings.CutPrefix(modulation.FindString(m.Description), "HSModem's ")
		cells := []string{asCode(m.Name), asCell(kind), number(0, m.BitRate), number(2, m.ThresholdCN0dB)}
		if low := m.LowPeak; low != nil {
			own += tableRow(append(cells, number(1, m.ThresholdCN0dB+m.PeakDB), number(2, low.ThresholdCN0dB),
				number(1, low.ThresholdCN0dB+low.PeakDB))...)
		} else if strings.HasPrefix(m.Name, "hs-") {
			others += tableRow(cells...)
		}
	}
	return map[string]string{"modes": own, "modes of hsmodem": others}
}
