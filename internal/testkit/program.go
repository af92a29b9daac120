package testkit

import (
	"os"
	"testing"
)

// AsProgram is the environment variable that makes a test executable act as the
// program that it tests.
const AsProgram = "QOMODEM_TEST_RUNS_MAIN"

// RunTestsOrProgram is the TestMain of a program. Its main must exit.
func RunTestsOrProgram(m *testing.M, main func()) {
	if os.Getenv(AsProgram) != "" {
		main()
	}
	RunWithoutSettings(m)
}
