package cli

import (
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/qomodem/qomodem/internal/demod/gmsk"
	"github.com/qomodem/qomodem/internal/modem"
)

// completeFlags lets the shell complete --mode and --satellite, in cmd and in its commands.
func completeFlags(cmd *cobra.Command) {
	// This fails only for a command that has no such flag.
	_ = cmd.RegisterFlagCompletionFunc("mode",
		func(cmd *cobra.Command, _ []string, _ string) ([]string, cobra.ShellCompDirective) {
			return modeNames(cmd), cobra.ShellCompDirectiveNoFileComp
		})
	_ = cmd.RegisterFlagCompletionFunc("satellite", satelliteNames)
	for _, sub := range cmd.Commands() {
		completeFlags(sub)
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

// satelliteNames returns the names of satellites that can be decoded and begin as typed, each with its state.
func satelliteNames(cmd *cobra.Command, _ []string, typed string) (names []string, _ cobra.ShellCompDirective) {
	flags := overrides{path: cmd.Flags().Lookup("config").Value.String()}
	for _, s := range flags.ownSatellites().Catalogue() {
		for _, name := range append([]string{s.Name}, s.OtherNames...) {
			if s.Decodable() && len(name) >= len(typed) && strings.EqualFold(name[:len(typed)], typed) {
				// Some shells drop a word that does not begin exactly as typed.
				names = append(names, cobra.CompletionWithDesc(typed+name[len(typed):], string(s.State)))
			}
		}
	}
	return names, cobra.ShellCompDirectiveNoFileComp | cobra.ShellCompDirectiveKeepOrder
}
