package gui

import (
	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/canvas"
	"fyne.io/fyne/v2/container"
	"fyne.io/fyne/v2/theme"
)

// progressBar is toned down, so that its text can be read on both its parts. Fyne's own bar would need a theme of its
// own for that, and Fyne loads the fonts again whenever such a theme is refreshed, and keeps every copy.
type progressBar struct {
	root *fyne.Container
	bar  *canvas.Rectangle
	text *canvas.Text
	done float32
}

func newProgressBar() *progressBar {
	ink := blend(colourPanel, colourAccent, 0.5)
	track := fill(faded(ink, 0x80))
	p := &progressBar{bar: fill(ink), text: canvas.NewText("", colourText)}
	p.text.Alignment = fyne.TextAlignCenter
	// The bar must not grow to the length of its text.
	least := fyne.NewSize(0, p.text.MinSize().Height+2*theme.InnerPadding())
	p.root = container.NewWithoutLayout(track, p.bar, p.text)
	p.root.Layout = byHand{least, func(size fyne.Size) {
		track.Resize(size)
		p.text.Resize(size)
		p.fit()
	}}
	return p
}

// set takes a share from 0 to 1.
func (p *progressBar) set(text string, done float64) {
	setText(p.text, text, colourText)
	p.done = float32(min(max(done, 0), 1))
	p.fit()
}

func (p *progressBar) fit() {
	size := p.root.Size()
	p.bar.Hidden = p.done == 0
	p.bar.Resize(fyne.NewSize(p.done*size.Width, size.Height))
}
