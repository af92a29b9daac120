package main

import (
	"fyne.io/fyne/v2"
	"github.com/go-gl/glfw/v3.3/glfw"
)

// Fyne tells neither the screen's size, nor whether a window is minimised, nor whether a key is down, so these ask
// GLFW, which it runs on.

func screenPixels() (width, height int) {
	if monitor := glfw.GetPrimaryMonitor(); monitor != nil {
		_, _, width, height = monitor.GetWorkarea()
	}
	return width, height
}

// nativeWindow serves one window.
type nativeWindow struct{ glfw *glfw.Window }

func (n *nativeWindow) find(window fyne.Window) bool {
	if drawn, ok := window.(interface{ RunWithContext(func()) }); ok && n.glfw == nil {
		drawn.RunWithContext(func() { n.glfw = glfw.GetCurrentContext() })
	}
	return n.glfw != nil
}

func (n *nativeWindow) minimised(window fyne.Window) bool {
	return n.find(window) && n.glfw.GetAttrib(glfw.Iconified) == glfw.True
}

// down asks for the focus too, since X11 may go on repeating a key to the window under the pointer.
func (n *nativeWindow) down(window fyne.Window) (f2, mouse bool) {
	if !n.find(window) {
		return false, false
	}
	f2, mouse = n.glfw.GetKey(glfw.KeyF2) == glfw.Press, n.glfw.GetMouseButton(glfw.MouseButtonLeft) == glfw.Press
	focused := (f2 || mouse) && n.glfw.GetAttrib(glfw.Focused) == glfw.True
	return f2 && focused, mouse && focused
}
