GO ?= go

# cgo probes each C name with code that it expects to fail, and GCC then seeks a
# spelling hint among go-gl's thousands of names. Defining the probe's undeclared
# name away cuts the window's first build from about four minutes to half of one.
export CGO_CFLAGS ?= -O2 -g -D__cgo_undefined__2=__builtin_abort

# Where make install puts things. DESTDIR stages them under another root.
PREFIX ?= /usr/local
DESTDIR ?=

# Packages whose tests play sound in real time. They run alone, since a busy
# machine makes gaps in a virtual cable.
REAL_TIME_PACKAGES := ./cmd/... ./internal/radio/...

# Packages that start goroutines or are used from several, and so are tested
# again under the race detector. internal/radio is tested only under it.
RACE_PACKAGES := ./gui $(addprefix ./internal/,sim link/kiss link/vara station station/transmit station/loopback station/monitor view/desk view/logbook)

# Arithmetic with no goroutines, which the race detector would slow tenfold. Its callers are still watched.
ARITHMETIC := $(addprefix github.com/qomodem/qomodem/,apsk ldpc pilots legacy/... internal/dsp/... internal/demod/... internal/fec/...)
ARITHMETIC += $(addprefix github.com/qomodem/qomodem/internal/,modem/hsmodem sim/channel sim/transponder qo100/channeliser qo100/downconv)
ARITHMETIC += github.com/klauspost/... github.com/go-text/... github.com/srwiley/... golang.org/x/image/... gonum.org/...
RACE := -race $(patsubst %,-gcflags=%=-race=false,$(ARITHMETIC))

# Long computations, which take no path between goroutines that shorter tests miss.
NOT_RACED := HoweverStrong|GuideTakes|OtherSatellites|FollowsAFade|StepDown|UplinkIsFound|StaleError|FiveMinutes|TheReference|ChainLosesAll
NOT_RACED := $(NOT_RACED)|EveryPageFits|OpensAsItWasLeft|ThemeChanges|EscCloses|SettingsShow|SignalControls|APhotograph
NOT_RACED := $(NOT_RACED)|RealRecordingAsks|SettingsKeep|AltAndADigit|Endurance|WeakEcho
NOT_RACED := $(NOT_RACED)|ALabelLeads|FullBandSays|PictureBuildsUp|FlatOutFills|GuideShows|FaultySettings|ReceivedHTML|ProblemLeaves
NOT_RACED := $(NOT_RACED)|AMinimised|IsFlagged|SelectedChat|TheLogFills|LowPeaksStay|PlotCopes|OwnBeaconFills|ComesBackAndStop|StopEndsAConn
NOT_RACED := $(NOT_RACED)|ScanningStation|NarrowSegment|WithLowPeaks|Steepest|CannotBeSaved|UnlessTold|ConnectionKeeps|HostThatLeaves

# The systems that make cross builds the command line for.
PLATFORMS ?= linux/arm64 windows/amd64 darwin/arm64 darwin/amd64

# The benchmarks to run, as a regular expression.
BENCH ?= .

# How long each fuzz target runs.
FUZZTIME ?= 2m

BUILD = $(GO) build -ldflags '-X github.com/qomodem/qomodem/internal/cli/version.linkedStamp=$(shell scripts/stamp)'
INSTALL = PREFIX='$(PREFIX)' DESTDIR='$(DESTDIR)' packaging/install

.PHONY: build cli run install install-cli uninstall deb cross windows windows-programs test-windows test lint bench fuzz figures clean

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

# Builds a Debian package of both programs, for this machine, into dist/.
deb: build
	@scripts/install-packages deb
	GO="$(GO)" packaging/deb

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

# The build comes first so that the window's libraries compile on every core.
test:
	@scripts/install-packages build window test
	$(GO) build ./...
	$(GO) test $$($(GO) list ./... | grep -vxF "$$($(GO) list $(REAL_TIME_PACKAGES))")
	CGO_ENABLED=1 $(GO) test $(RACE) -skip '$(NOT_RACED)' $(RACE_PACKAGES)
	CGO_ENABLED=1 $(GO) test $(RACE) -run 'Live|NeitherCores' ./internal/station/scan
	$(GO) test -p 1 ./cmd/...
	CGO_ENABLED=1 $(GO) test $(RACE) ./internal/radio/audio
	CGO_ENABLED=1 $(GO) test -p 2 $(RACE) $$($(GO) list ./internal/radio/... | grep -v /audio$$)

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

clean:
	rm -rf bin dist
