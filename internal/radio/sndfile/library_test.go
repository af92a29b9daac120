package sndfile

import (
	"errors"
	"strings"
	"testing"
)

func TestWithoutTheLibrarySaysWhatToInstall(t *testing.T) {
	_, advice := libraryNames()
	_, err := loadFrom([]string{"libabsent.so.1"}, advice)
	if !errors.Is(err, ErrNoLibrary) || !strings.HasSuffix(err.Error(), advice) {
		t.Errorf("got %v", err)
	}
}
