package soapy

import "path/filepath"

var Advise = advise

// LoadFromFolder looks for the library, under its usual names, in dir alone.
func LoadFromFolder(dir string) error {
	names, advice := libraryNames()
	for i, name := range names {
		names[i] = filepath.Join(dir, name)
	}
	_, err := loadFrom(names, advice)
	return err
}
