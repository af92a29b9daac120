package main

import (
	"errors"
	"fmt"
	"runtime"
	"strings"

	"github.com/go-gl/glfw/v3.3/glfw"
)

// checkGraphics opens a hidden window as Fyne will. Fyne itself panics at a display that it cannot
// reach, and without OpenGL runs on for ever with no window.
func checkGraphics() error {
	if caught(startGLFW) != nil {
		return errors.New("the display cannot be opened; the command line works without one")
	}
	defer glfw.DefaultWindowHints()
	name, api, major, minor := "OpenGL", glfw.OpenGLAPI, 2, 1
	if strings.HasPrefix(runtime.GOARCH, "arm") && runtime.GOOS != "darwin" {
		name, api, minor = "OpenGL ES", glfw.OpenGLESAPI, 0
	}
	if err := caught(func() error { return tryContext(api, major, minor) }); err != nil {
		return fmt.Errorf("the window needs %s %d.%d (%w). Install the graphics card's driver. A remote desktop "+
			"or a virtual machine may have none; the command line works without", name, major, minor, err)
	}
	return nil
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

func tryContext(api, major, minor int) error {
	glfw.WindowHint(glfw.Visible, glfw.False)
	glfw.WindowHint(glfw.ClientAPI, api)
	glfw.WindowHint(glfw.ContextVersionMajor, major)
	glfw.WindowHint(glfw.ContextVersionMinor, minor)
	window, err := glfw.CreateWindow(1, 1, "", nil, nil)
	if window != nil {
		window.Destroy()
	} else if err == nil {
		return errors.New("the system refused it")
	}
	return err
}
