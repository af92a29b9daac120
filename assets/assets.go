// Package assets holds the files that are built into the programs.
package assets

import _ "embed" // for the directives below

//go:generate go run ./internal/drawdemo demo.jpg

// DemoPictureName is the file name under which DemoPicture is sent.
const DemoPictureName = "qomodem-demo.jpg"

// DemoPicture is a 480 by 320 JPEG of a satellite above the Earth, small enough
// to send in about a quarter of a minute. Callers must not change it.
//
//go:embed demo.jpg
var DemoPicture []byte

// Icon is the application's icon, as SVG. Callers must not change it.
//
//go:embed qomodem.svg
var Icon []byte
