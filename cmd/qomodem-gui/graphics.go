package main

// // The pointer comes from GLFW, so this serves OpenGL and OpenGL ES alike.
// static const char *renderer(void *glGetString) {
// 	enum { GL_RENDERER = 0x1F01 };
// 	return ((const char *(*)(unsigned))glGetString)(GL_RENDERER);
// }
import "C"

import (
	"cmp"
	"errors"
	"fmt"
	"runtime"
	"slices"
	"strings"

	"github.com/go-gl/glfw/v3.3/glfw"
)

// checkGraphics opens a hidden window as Fyne will. Fyne itself panics at a display that it cannot
// reach, and without OpenGL runs on for ever with no window. It returns the name of what draws.
func checkGraphics() (renderer string, err error) {
	if caught(startGLFW) != nil {
		return "", errors.New("the display cannot be opened; the command line works without one")
	}
	defer leanWindowHints()
	name, api, major, minor := "OpenGL", glfw.OpenGLAPI, 2, 1
	if strings.HasPrefix(runtime.GOARCH, "arm") && runtime.GOOS != "darwin" {
		name, api, minor = "OpenGL ES", glfw.OpenGLESAPI, 0
	}
	err = caught(func() (err error) {
		renderer, err = tryContext(api, major, minor)
		return err
	})
	if err != nil {
		return "", fmt.Errorf("the window needs %s %d.%d (%w). Install the graphics card's driver. A remote desktop "+
			"or a virtual machine may have none; the command line works without", name, major, minor, err)
	}
	return renderer, nil
}

// leanWindowHints leaves out the buffers that Fyne never draws in, and would clear for every frame.
func leanWindowHints() {
	glfw.DefaultWindowHints()
	glfw.WindowHint(glfw.DepthBits, 0)
	glfw.WindowHint(glfw.StencilBits, 0)
}

// isSoftware knows the renderers of Mesa, Windows, macOS and Chromium that use no graphics card.
func isSoftware(renderer string) bool {
	names := []string{"llvmpipe", "softpipe", "software", "swiftshader", "basic render driver"}
	renderer = strings.ToLower(renderer)
	return slices.ContainsFunc(names, func(name string) bool { return strings.Contains(renderer, name) })
}

// caught returns the errors that the binding gives as panics, too.
func caught(call func() error) (err error) {
	defer func() {
		switch failure := recover().(type) {
		case nil:
		case *glfw.Error:
			err = failure
		default:
			panic(failure)
		}
	}()
	return call()
}

func startGLFW() error {
	if err := glfw.Init(); err != nil {
		return err
	}
	glfw.DefaultWindowHints() // Init only logs a failure of the platform, which the next call shows.
	return nil
}

func tryContext(api, major, minor int) (renderer string, err error) {
	glfw.WindowHint(glfw.Visible, glfw.False)
	glfw.WindowHint(glfw.ClientAPI, api)
	glfw.WindowHint(glfw.ContextVersionMajor, major)
	glfw.WindowHint(glfw.ContextVersionMinor, minor)
	window, err := glfw.CreateWindow(1, 1, "", nil, nil)
	if window == nil {
		return "", cmp.Or(err, errors.New("the system refused it"))
	}
	defer window.Destroy()
	window.MakeContextCurrent()
	defer glfw.DetachCurrentContext()
	if getString := glfw.GetProcAddress("glGetString"); getString != nil {
		renderer = C.GoString(C.renderer(getString))
	}
	return renderer, err
}
