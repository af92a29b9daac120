package safetext_test

import (
	"testing"

	"github.com/qomodem/qomodem/internal/link/safetext"
)

func TestLatin(t *testing.T) {
	for name, want := range map[string]string{
		"Jürgen": "Jurgen", "Ju\u0308rgen": "Jurgen", "Łukasz": "Lukasz", "Søren": "Soren", "Þór": "Thor",
		"Işık": "Isik", "İpek": "Ipek", "Đorđe": "Dorde", "O’Neill": "O'Neill", "Νίκος": "Nikos", "Λουκάς": "Loukas",
		"Юрий": "Yuriy", "ЮРИЙ": "YURIY", "Игорь": "Igor", "Пётр": "Petr", "天線": "天線",
	} {
		if got := safetext.Latin(name); got != want {
			t.Errorf("%s is spelled %s, want %s", name, got, want)
		}
	}
}
