package testkit

import (
	"crypto/sha256"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"testing"

	"github.com/qomodem/qomodem/internal/radio/soapy"
)

var soapySetUp sync.Mutex

// SoapyLoopback makes the drivers in internal/radio/soapy/testdata the only ones
// that SoapySDR can find, for the rest of this process. Call it before anything
// that uses the library, since installed drivers may search the network.
//
// It returns the loopback's arguments, to which those listed in its source may
// be added, and what to add to the environment of a child process.
func SoapyLoopback(tb testing.TB) (args string, env []string) {
	tb.Helper()
	soapySetUp.Lock()
	defer soapySetUp.Unlock()
	module := buildLoopback(tb)
	for _, name := range []string{"SOAPY_SDR_ROOT", "SOAPY_SDR_PLUGIN_PATH"} {
		if err := os.Setenv(name, filepath.Dir(module)); err != nil {
			tb.Fatal(err)
		}
		env = append(env, name+"="+filepath.Dir(module))
	}
	found, err := soapy.Modules()
	if err != nil {
		Missing(tb, err.Error())
	}
	if !slices.Equal(found, []string{module}) {
		tb.Fatalf("SoapySDR would load %q, and must load only %s", found, module)
	}
	return "driver=loopback", env
}

// buildLoopback compiles the drivers into a cache folder named for their source.
func buildLoopback(tb testing.TB) string {
	tb.Helper()
	check := func(err error) {
		tb.Helper()
		if err != nil {
			tb.Fatal(err)
		}
	}
	testdata := filepath.Join(ModuleRoot(tb), "internal", "radio", "soapy", "testdata")
	source := filepath.Join(testdata, "drivers.cpp")
	text, err := os.ReadFile(source)
	check(err)
	header, err := os.ReadFile(filepath.Join(testdata, "loopback.hpp"))
	check(err)
	text = append(text, header...)
	cache, err := os.UserCacheDir()
	if err != nil {
		cache = os.TempDir()
	}
	dir := filepath.Join(cache, "qomodem-tests", fmt.Sprintf("soapy-%.8x", sha256.Sum256(text)))
	module := filepath.Join(dir, "loopback.so")
	if _, err := os.Stat(module); err == nil {
		return module
	}
	if _, err := exec.LookPath("g++"); err != nil {
		Missing(tb, "g++")
	}
	check(os.MkdirAll(dir, 0o700))
	// Another package's tests may be building it too.
	partial := filepath.Join(dir, fmt.Sprintf("%d.partial", os.Getpid()))
	compile := exec.Command("g++", "-std=c++14", "-O2", "-shared", "-fPIC", "-o", partial, source, "-lSoapySDR")
	out, err := compile.CombinedOutput()
	if err != nil && strings.Contains(string(out), "SoapySDR/Device.hpp: No such file") {
		Missing(tb, "libsoapysdr-dev")
	}
	if err != nil {
		tb.Fatalf("compiling the loopback driver: %v\n%s", err, out)
	}
	check(os.Rename(partial, module))
	return module
}
