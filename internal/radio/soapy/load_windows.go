package soapy

import "syscall"

func libraryNames() (names []string, advice string) {
	return []string{"SoapySDR.dll"}, "install PothosSDR or radioconda, and put the folder of SoapySDR.dll on the PATH"
}

func openLibrary(name string) (uintptr, error) {
	handle, err := syscall.LoadLibrary(name)
	return uintptr(handle), err
}
