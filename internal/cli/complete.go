package cli

import (
	"slices"

	"github.com/spf13/cobra"

	"github.com/qomodem/qomodem/internal/demod/gmsk"
	"github.com/qomodem/qomodem/internal/modem"
)

// completeModes lets the shell complete --mode, in cmd and in its commands.
func completeModes(cmd *cobra.Command) {
	// This fails only for a command that has no such flag.
	_ = cmd.RegisterFlagCompletionFunc("mode",
		func(cmd *cobra.Command, _ []string, _ string) ([]string, cobra.ShellCompDirective) {
			return modeNames(cmd), cobra.ShellCompDirectiveNoFileComp
		})
	for _, sub := range cmd.Commands() {
		completeModes(sub)
	}
}

// modeNames returns the names that the --mode of cmd accepts.
func modeNames(cmd *cobra.Command) []string {
	var names []string
	if cmd.Name() == "detect" {
		for _, marker := range gmsk.Markers {
			names = append(names, marker.Mode)
		}
		return names
	}
	for _, mode := range modem.All() {
		names = append(names, mode.Name)
	}
	setting, ok := cmd.Flags().Lookup("mode").Value.(*settingFlag)
	if !ok {
		return names
	}
	names = append(names, modem.Ladders()...)
	return slices.DeleteFunc(names, func(name string) bool { return setting.field.Set(name) != nil })
}
