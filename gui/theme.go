package gui

import (
	"image/color"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/theme"
)

// These follow the theme. Views read them as they are built, and are built anew when
// it changes.
var colourWindow, colourPanel, colourControl, colourBorder, colourText, colourDim, colourAccent, colourGood, colourWarning, colourAlarm color.NRGBA

func rgb(hex uint32) color.NRGBA {
	return color.NRGBA{uint8(hex >> 16), uint8(hex >> 8), uint8(hex), 0xff}
}

func usePalette(light bool) {
	for colour, pair := range map[*color.NRGBA]struct{ dark, light uint32 }{
		&colourWindow: {0x10141b, 0xe3e7ee}, &colourPanel: {0x181e28, 0xf9fafc}, &colourControl: {0x252e3c, 0xd3dae5},
		&colourBorder: {0x343f51, 0xb4bdcb}, &colourText: {0xdce2ec, 0x1b222d}, &colourDim: {0x8d98aa, 0x566174},
		&colourAccent: {0x5cb8e6, 0x0b6bb5}, &colourGood: {0x5fd38d, 0x16793f}, &colourWarning: {0xf2b14c, 0x995a00},
		&colourAlarm: {0x4a1c22, 0xf8d4d4},
	} {
		*colour = rgb(pair.dark)
		if light {
			*colour = rgb(pair.light)
		}
	}
}

// Plots are dark in either theme, and have colours of their own.
var (
	colourScreen, colourGrid, colourDanger = rgb(0x090c13), rgb(0x1f2735), rgb(0xe53e3e)
	screenText, screenDim, screenAccent    = rgb(0xdce2ec), rgb(0x8d98aa), rgb(0x5cb8e6)
	screenGood, screenWarning              = rgb(0x5fd38d), rgb(0xf2b14c)
	screenControl                          = rgb(0x252e3c)
)

func faded(c color.NRGBA, alpha uint8) color.NRGBA {
	c.A = alpha
	return c
}

// compactTheme has the palette that was in use when it was made, and is compact
// enough for 480 lines.
type compactTheme struct {
	fyne.Theme
	variant fyne.ThemeVariant
	colours map[fyne.ThemeColorName]color.Color
}

func newTheme() compactTheme {
	t := compactTheme{theme.DefaultTheme(), theme.VariantDark, map[fyne.ThemeColorName]color.Color{
		theme.ColorNameBackground: colourWindow, theme.ColorNameButton: colourControl,
		theme.ColorNameDisabledButton: blend(colourPanel, colourControl, 0.5), theme.ColorNameSeparator: colourControl,
		theme.ColorNameForeground: colourText, theme.ColorNameDisabled: colourDim, theme.ColorNamePlaceHolder: colourDim,
		theme.ColorNameInputBackground: colourControl, theme.ColorNameInputBorder: colourBorder,
		theme.ColorNameMenuBackground: colourControl, theme.ColorNameOverlayBackground: colourPanel,
		theme.ColorNamePrimary: colourAccent, theme.ColorNameForegroundOnPrimary: colourScreen,
		theme.ColorNameFocus: faded(colourAccent, 0x40), theme.ColorNameSelection: faded(colourAccent, 0x40),
		theme.ColorNameSuccess: colourGood, theme.ColorNameWarning: colourWarning, theme.ColorNameForegroundOnWarning: colourWindow,
		theme.ColorNameError: colourDanger, theme.ColorNameForegroundOnError: color.White,
		theme.ColorNameScrollBar: faded(colourDim, 0x80), theme.ColorNameShadow: color.NRGBA{A: 0x20},
	}}
	if colourPanel.R > colourText.R {
		t.variant = theme.VariantLight
		t.colours[theme.ColorNameForegroundOnPrimary], t.colours[theme.ColorNameInputBackground] = color.White, colourWindow
	}
	return t
}

func (t compactTheme) Color(name fyne.ThemeColorName, _ fyne.ThemeVariant) color.Color {
	if c, ok := t.colours[name]; ok {
		return c
	}
	return t.Theme.Color(name, t.variant)
}

var themeSizes = map[fyne.ThemeSizeName]float32{
	theme.SizeNameText: 13, theme.SizeNameCaptionText: 11, theme.SizeNameInnerPadding: 6, theme.SizeNameInlineIcon: 17,
	theme.SizeNameLineSpacing: 2, theme.SizeNameScrollBar: 9,
}

func (t compactTheme) Size(name fyne.ThemeSizeName) float32 {
	if size, ok := themeSizes[name]; ok {
		return size
	}
	return t.Theme.Size(name)
}
