package gui

import (
	"image/color"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/container"
	"fyne.io/fyne/v2/theme"
	"fyne.io/fyne/v2/widget"
)

var (
	colourWindow  = color.NRGBA{0x10, 0x14, 0x1b, 0xff}
	colourPanel   = color.NRGBA{0x18, 0x1e, 0x28, 0xff}
	colourControl = color.NRGBA{0x25, 0x2e, 0x3c, 0xff}
	colourScreen  = color.NRGBA{0x09, 0x0c, 0x13, 0xff}
	colourGrid    = color.NRGBA{0x1f, 0x27, 0x35, 0xff}
	colourText    = color.NRGBA{0xdc, 0xe2, 0xec, 0xff}
	colourDim     = color.NRGBA{0x8d, 0x98, 0xaa, 0xff}
	colourAccent  = color.NRGBA{0x5c, 0xb8, 0xe6, 0xff}
	colourGood    = color.NRGBA{0x5f, 0xd3, 0x8d, 0xff}
	colourWarning = color.NRGBA{0xf2, 0xb1, 0x4c, 0xff}
	colourDanger  = color.NRGBA{0xe5, 0x3e, 0x3e, 0xff}
	colourAlarm   = color.NRGBA{0x4a, 0x1c, 0x22, 0xff}
)

// Plots are dark in either theme, and have colours of their own.
var (
	screenText    = color.NRGBA{0xdc, 0xe2, 0xec, 0xff}
	screenDim     = color.NRGBA{0x8d, 0x98, 0xaa, 0xff}
	screenAccent  = color.NRGBA{0x5c, 0xb8, 0xe6, 0xff}
	screenGood    = color.NRGBA{0x5f, 0xd3, 0x8d, 0xff}
	screenWarning = color.NRGBA{0xf2, 0xb1, 0x4c, 0xff}
	screenControl = color.NRGBA{0x25, 0x2e, 0x3c, 0xff}
)

func faded(c color.NRGBA, alpha uint8) color.NRGBA {
	c.A = alpha
	return c
}

// darkTheme is dark whatever the desktop prefers, and compact enough for 768 lines.
type darkTheme struct{ fyne.Theme }

var themeColours = map[fyne.ThemeColorName]color.Color{
	theme.ColorNameBackground: colourWindow, theme.ColorNameButton: colourControl, theme.ColorNameDisabledButton: colourGrid,
	theme.ColorNameForeground: colourText, theme.ColorNameDisabled: colourDim, theme.ColorNamePlaceHolder: colourDim,
	theme.ColorNameInputBackground: colourControl, theme.ColorNameInputBorder: color.NRGBA{0x34, 0x3f, 0x51, 0xff},
	theme.ColorNameMenuBackground: colourControl, theme.ColorNameOverlayBackground: colourPanel, theme.ColorNameSeparator: colourGrid,
	theme.ColorNamePrimary: colourAccent, theme.ColorNameForegroundOnPrimary: colourScreen, theme.ColorNameFocus: faded(colourAccent, 0x40),
	theme.ColorNameSelection: faded(colourAccent, 0x40), theme.ColorNameSuccess: colourGood, theme.ColorNameWarning: colourWarning,
	theme.ColorNameError: colourDanger, theme.ColorNameForegroundOnError: color.White, theme.ColorNameScrollBar: faded(colourDim, 0x80),
	theme.ColorNameShadow: color.NRGBA{A: 0x40},
}

func (t darkTheme) Color(name fyne.ThemeColorName, _ fyne.ThemeVariant) color.Color {
	if c, ok := themeColours[name]; ok {
		return c
	}
	return t.Theme.Color(name, theme.VariantDark)
}

var themeSizes = map[fyne.ThemeSizeName]float32{
	theme.SizeNameText: 13, theme.SizeNameCaptionText: 11, theme.SizeNameInnerPadding: 6, theme.SizeNameInlineIcon: 17,
	theme.SizeNameLineSpacing: 2, theme.SizeNameScrollBar: 9,
}

func (t darkTheme) Size(name fyne.ThemeSizeName) float32 {
	if size, ok := themeSizes[name]; ok {
		return size
	}
	return t.Theme.Size(name)
}

// barTheme darkens a progress bar, so that its text can be read on both its parts.
type barTheme struct{ darkTheme }

func (t barTheme) Color(name fyne.ThemeColorName, variant fyne.ThemeVariant) color.Color {
	switch name {
	case theme.ColorNamePrimary:
		return blend(colourPanel, colourAccent, 0.5)
	case theme.ColorNameForegroundOnPrimary:
		return color.White
	}
	return t.darkTheme.Color(name, variant)
}

func calm(bar *widget.ProgressBar) fyne.CanvasObject {
	return container.NewThemeOverride(bar, barTheme{darkTheme{theme.DefaultTheme()}})
}
