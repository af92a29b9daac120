// Package qomodem exports nothing. It builds the manual into the desktop application, and stands here because a
// package can embed only what lies in or below its own folder.
package qomodem

import (
	"embed"

	"github.com/qomodem/qomodem/internal/manual"
)

// The tables of the codes are left out: they are for programs to read.
//
//go:embed README.md docs/*.md docs/*/*.md docs/images
var pages embed.FS

func init() { manual.Source = pages }
