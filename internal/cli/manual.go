package cli

import (
	"fmt"
	"io"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/qomodem/qomodem/internal/cli/version"
)

// manualName is the hidden command that prints a program's man page.
const manualName = "__manual"

const manualEnd = `.SH "EXIT STATUS"
0 when the job ran, even if nothing was heard; 1 on failure; 2 on wrong usage.
.SH FILES
.TP
.I ~/.config/qomodem/settings.toml
The settings, on Linux. Flags override them.
.SH "SEE ALSO"
.BR %s (1),
and the full manual in
.I share/doc/qomodem
under the prefix of the installation.
`

// describeProgram gives a program its version, its completions and its man page.
func describeProgram(root *cobra.Command, args []string) {
	root.Version = version.Current().String()
	completeFlags(root)
	// Only on demand: any subcommand would change the help of a program that has none.
	if len(args) > 0 && args[0] == manualName {
		root.AddCommand(&cobra.Command{
			Use: manualName, Hidden: true, Args: cobra.NoArgs,
			RunE: job(func(cmd *cobra.Command, _ []string) error {
				_, err := io.WriteString(cmd.OutOrStdout(), manPage(root))
				return err
			}),
		})
	}
}

// manPage returns the help of root and of its commands as one page in man(7) format.
func manPage(root *cobra.Command) string {
	var page strings.Builder
	build := version.Current()
	fmt.Fprintf(&page, ".TH %s 1 %q \"qomodem %s\" \"User Commands\"\n.nh\n.ad l\n",
		strings.ToUpper(root.Name()), build.Date, build.Version)
	fmt.Fprintf(&page, ".SH NAME\n%s \\- %s\n.SH SYNOPSIS\n", roff(root.Name()), roff(root.Short))
	root.InitDefaultHelpFlag()
	root.InitDefaultVersionFlag()
	if root.Runnable() {
		fmt.Fprintf(&page, "%s\n.SH DESCRIPTION\n", roff(root.UseLine()))
		writeHelp(&page, root)
		fmt.Fprintf(&page, manualEnd, "qomodem")
		return page.String()
	}
	fmt.Fprintf(&page, "%s COMMAND [flags]\n.SH DESCRIPTION\n", roff(root.Name()))
	writeHelp(&page, root)
	page.WriteString(".SH COMMANDS\n")
	for _, cmd := range root.Commands() {
		if cmd.IsAvailableCommand() {
			fmt.Fprintf(&page, ".SS %s\n%s\n", roff(cmd.UseLine()), roff(cmd.Short+"."))
			writeHelp(&page, cmd)
		}
	}
	fmt.Fprintf(&page, manualEnd, `qomodem\-gui`)
	return page.String()
}

func writeHelp(page *strings.Builder, cmd *cobra.Command) {
	if !cmd.HasParent() && cmd.Long == "" {
		fmt.Fprintln(page, roff(cmd.Short+"."))
	}
	if cmd.Long != "" {
		page.WriteString(".PP\n")
		writeText(page, cmd.Long)
	}
	cmd.Flags().VisitAll(func(flag *pflag.Flag) {
		if flag.Hidden {
			return
		}
		value, usage := pflag.UnquoteUsage(flag)
		if text := flag.DefValue; text != "" && text != "0" && text != "false" && text != "[]" && text != "0s" {
			usage += " (default: " + text + ")"
		}
		fmt.Fprintf(page, ".TP\n\\fB%s\\fR \\fI%s\\fR\n%s\n", roff("--"+flag.Name), roff(value), roff(usage))
	})
	if cmd.Example != "" {
		page.WriteString(".PP\nExamples:\n")
		writeText(page, cmd.Example)
	}
}

// writeText lets man fill the prose of a help text, and keeps its indented lines apart.
func writeText(page *strings.Builder, text string) {
	for line := range strings.SplitSeq(strings.TrimRight(text, "\n"), "\n") {
		switch {
		case line == "":
			page.WriteString(".PP\n")
		case line[0] == ' ' || line[0] == '\t':
			fmt.Fprintf(page, ".in +6n\n.ti -4n\n%s\n.in\n", roff(strings.TrimSpace(line)))
		default:
			fmt.Fprintln(page, roff(line))
		}
	}
}

// roff escapes one line, so that none of it is markup and it can be pasted into a shell.
func roff(line string) string {
	line = strings.NewReplacer(
		`\`, `\e`, "-", `\-`, "'", `\(aq`, `"`, `\(dq`, "`", `\(ga`, "~", `\(ti`, "\n", " ",
	).Replace(line)
	if strings.HasPrefix(line, ".") {
		return `\&` + line
	}
	return line
}
