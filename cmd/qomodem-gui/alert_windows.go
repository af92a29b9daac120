package main

import "golang.org/x/sys/windows"

// alert shows why there is no window, since the program has no console to say it on.
func alert(cause error) {
	text, err := windows.UTF16PtrFromString("qomodem cannot start: " + cause.Error() + ".")
	if err == nil {
		_, _ = windows.MessageBox(0, text, windows.StringToUTF16Ptr("qomodem"), windows.MB_ICONERROR) // Nothing is left to tell a failure to.
	}
}
