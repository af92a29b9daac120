package main

import (
	"fyne.io/fyne/v2"
	"github.com/go-gl/glfw/v3.3/glfw"
)

// Fyne tells neither the screen's size nor whether a window is minimised, so these ask
// GLFW, which it runs on.

func screenPixels() (width, height int) {
	if monitor := glfw.GetPrimaryMonitor(); monitor != nil {
		_, _, width, height = monitor.GetWorkarea()
	}
	return width, height
}

// minimised returns a function for one window.
func minimised() func(fyne.Window) bool {
	var native *glfw.Window
	return func(window fyne.Window) bool {
		if drawn, ok := window.(interface{ RunWithContext(func()) }); ok && native == nil {
			drawn.RunWithContext(func() { native = glfw.GetCurrentContext() })
		}
		return native != nil && native.GetAttrib(glfw.Iconified) == glfw.True
	}
}
