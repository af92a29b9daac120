GO ?= go

# cgo probes each C name with code that it expects to fail, and GCC then seeks a
# spelling hint among go-gl's thousands of names. Defining the probe's undeclared
# name away cuts the window's first build from about four minutes to half of one.
export CGO_CFLAGS ?= -O2 -g -D__cgo_undefined__2=__builtin_abort

# Where make install puts things. DESTDIR stages them under another root.
PREFIX ?= /usr/local
DESTDIR ?=

# Packages that start goroutines or are used from several. They are tested only under the race detector.
CONCURRENT := ./gui ./internal/view/... ./internal/station/... ./internal/link/kiss ./internal/link/vara ./internal/port/...

# Packages whose tests mostly sleep, since they play sound or run a fake radio in real time.
PROGRAMS := ./cmd/...
RADIOS := ./internal/radio/...

# Recordings are used from a second goroutine only by the tests named for the sources' contract. The others parse
# large files, which the race detector makes several times dearer, so they count as arithmetic.
RECORDINGS := ./internal/radio/file

# The command lines run whole stations, and so must not be starved as the arithmetic may be.
COMMANDS := ./internal/cli

# Arithmetic with no goroutines, which the race detector would slow tenfold. Its callers are still watched.
ARITHMETIC := $(addprefix github.com/qomodem/qomodem/,apsk ldpc pilots legacy/... $(addprefix internal/,\
	dsp/... demod/... fec/... modem/hsmodem modem/classify qo100/... radio/pcm link/erasure link/picture \
	satellite/... sim/channel sim/satgen sim/transponder))
ARITHMETIC += math/... image/... compress/... hash/... sort golang.org/x/image/... gonum.org/...
ARITHMETIC += github.com/klauspost/... github.com/go-text/... github.com/srwiley/...
ARITHMETIC += $(addprefix fyne.io/fyne/v2/,internal/... theme layout test)
RACE := -race $(patsubst %,'-gcflags=%=-race=false -d=checkptr=0',$(ARITHMETIC))

# The race detector maps fresh shadow memory for each allocation over 64 KiB, and then faults every page of it in.
# Blocks of samples are that large, and it is cheaper to clear their shadows in place.
export GORACE ?= clear_shadow_mmap_threshold=16777216

# make lint runs go vet.
QUICK := -vet=off -skip '^TestLong'

# The packages that match the first patterns and not the second.
except = $$($(GO) list $(1) | grep -vxF "$$($(GO) list $(2))")

# The systems that make cross builds the command line for.
PLATFORMS ?= linux/arm64 windows/amd64 darwin/arm64 darwin/amd64

# The benchmarks to run, as a regular expression.
BENCH ?= .

# How long each fuzz target runs.
FUZZTIME ?= 2m

BUILD = $(GO) build -ldflags '-X github.com/qomodem/qomodem/internal/cli/version.linkedStamp=$(shell scripts/stamp)'
INSTALL = PREFIX='$(PREFIX)' DESTDIR='$(DESTDIR)' packaging/install

.PHONY: build cli run install install-cli uninstall deb cross windows windows-programs test-windows lint bench fuzz figures tables clean
.PHONY: test test-real-time test-concurrent test-arithmetic test-long test-arm64 test-portable

# Builds both programs into bin/.
build: cli
	@scripts/install-packages window
	$(BUILD) -o bin/ ./cmd/qomodem-gui

# Builds the command line alone, which needs no graphics.
cli:
	@scripts/install-packages build
	$(BUILD) -o bin/ ./cmd/qomodem

# Opens the window. With no display, sends a picture through a simulated QO-100.
ifneq ($(DISPLAY)$(filter Darwin,$(shell uname))$(filter Windows_NT,$(OS)),)
run: build
	bin/qomodem-gui
else
run: cli
	bin/qomodem demo
endif

# Under sudo, or with no Go, install what is already in bin/: root may lack Go,
# and should not leave its files in a user's tree.
ifeq ($(SUDO_USER),)
ifneq ($(shell command -v $(GO)),)
install: build
install-cli: cli
endif
endif

install:
	$(INSTALL) qomodem qomodem-gui

install-cli:
	$(INSTALL) qomodem

uninstall:
	$(INSTALL) --remove qomodem qomodem-gui

# Builds a Debian package of both programs into dist/, for this machine or with ARCHITECTURE=arm64 for a Raspberry Pi.
ifeq ($(filter-out $(shell dpkg --print-architecture 2>/dev/null),$(ARCHITECTURE)),)
deb: build
	@scripts/install-packages deb
	GO="$(GO)" packaging/deb
else ifeq ($(ARCHITECTURE),arm64)
deb:
	@scripts/install-packages build deb cross-arm64
	GO="$(GO)" packaging/arm64
else
deb:
	$(error a package can be built for this machine or for arm64, but not for $(ARCHITECTURE))
endif

# Builds the command line, without sound cards, into dist/SYSTEM/ARCHITECTURE/.
cross:
	@set -e; for platform in $(PLATFORMS); do \
		echo "dist/$$platform/"; \
		CGO_ENABLED=0 GOOS=$${platform%/*} GOARCH=$${platform#*/} $(BUILD) -o dist/$$platform/ ./cmd/qomodem; \
	done

# Builds both programs for Windows, with sound cards, into dist/windows/qomodem/.
windows-programs:
	@scripts/install-packages build windows
	GO="$(GO)" packaging/windows/build

# Packs them as a zip and as an installer, in dist/.
windows: windows-programs
	@scripts/install-packages installer
	GO="$(GO)" packaging/windows/pack

# Runs that installer under Wine, and then what it has installed.
test-windows: windows
	@scripts/install-packages wine
	$(GO) test -count 1 -v ./packaging/windows -installer $(CURDIR)/dist/qomodem-setup.exe

# The build comes first so that the window's libraries compile on every core. Then three groups run at once, and the
# less a group minds waiting, the nicer it is: the arithmetic takes only the time that the others sleep through.
test:
	@scripts/install-packages build window test
	$(GO) build ./gui
	@$(MAKE) --no-print-directory --keep-going -j 3 test-real-time test-concurrent test-arithmetic

test-real-time:
	$(GO) test $(QUICK) -p 1 $(PROGRAMS)
	@CGO_ENABLED=1 $(GO) test $(QUICK) $(RACE) -p 3 $(call except,$(RADIOS),$(RECORDINGS))
	@CGO_ENABLED=1 $(GO) test $(QUICK) $(RACE) -run Contract $(RECORDINGS)

test-concurrent:
	@CGO_ENABLED=1 nice -n 10 $(GO) test $(QUICK) $(RACE) $(CONCURRENT)
	@nice -n 10 $(GO) test $(QUICK) $(COMMANDS)

test-arithmetic:
	@nice -n 19 $(GO) test $(QUICK) $(RECORDINGS) $(call except,./...,$(PROGRAMS) $(RADIOS) $(CONCURRENT) $(COMMANDS))

# The statistical runs and the longest scenes, which make test leaves out. The window's are watched for races.
test-long:
	@scripts/install-packages build window test
	$(GO) test -vet=off -run '^TestLong' $$(grep -rl --include '*_test.go' '^func TestLong' . | xargs dirname | sort -u | grep -vx ./gui)
	@CGO_ENABLED=1 $(GO) test -vet=off -run '^TestLong' $(RACE) ./gui

# The NEON kernels, what must be the same on every machine, and transmissions that were made on amd64. QEMU is some
# sixty times slower than the machine, so only short tests belong here. Without cgo, this shares make cross's cache.
test-arm64:
	@scripts/install-packages build qemu
	CGO_ENABLED=0 GOOS=linux GOARCH=arm64 $(GO) test -vet=off -exec 'qemu-aarch64 -L /usr/aarch64-linux-gnu' \
		-run '^Test(EveryKernel|Vector|FFT|ReleasedTransmission)|ThoseOfTheSpecification' \
		./internal/dsp/vec ./internal/dsp ./ldpc ./apsk ./internal/cli

# The receiver on the portable forms of the kernels, which a processor without AVX2 or NEON runs.
test-portable:
	$(GO) test -vet=off -tags purego -run '^Test(EveryKernel|NothingIsLostToImpairments|RealRecording|Junk)' \
		./internal/dsp/vec ./apsk

lint:
	@scripts/install-packages build window
	$(GO) vet ./...
	GO="$(GO)" scripts/golangci-lint run ./...

# One package at a time, so that the benchmarks do not compete for the cores.
bench:
	$(GO) test -p 1 -run '^$$' -bench '$(BENCH)' -benchmem ./...

fuzz:
	@scripts/install-packages build
	GO="$(GO)" scripts/fuzz $(FUZZTIME)

# Measures the figures in the docs again.
figures: cli
	scripts/figures

# Writes the manual's tables of commands, flags, settings and modes from the code.
tables:
	$(GO) test -vet=off ./internal/cli -run TestTheManualsTablesAreFresh -write-tables

clean:
	rm -rf bin dist
