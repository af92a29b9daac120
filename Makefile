GO ?= go

# Packages that start goroutines or are used from several, and so are tested
# again under the race detector.
RACE_PACKAGES := $(addprefix ./internal/,sim radio/... kiss station transmit loopback doppler desk) ./gui

# The benchmarks to run, as a regular expression.
BENCH ?= .

.PHONY: build cli run test lint bench clean

# Builds both programs into bin/.
build: cli
	@scripts/install-packages window
	$(GO) build -o bin/ ./cmd/qomodem-gui

# Builds the command line alone, which needs no graphics.
cli:
	@scripts/install-packages build
	$(GO) build -o bin/ ./cmd/qomodem

# Opens the window. With no display, sends a picture through a simulated QO-100.
ifneq ($(DISPLAY)$(filter Darwin,$(shell uname))$(filter Windows_NT,$(OS)),)
run: build
	bin/qomodem-gui
else
run: cli
	bin/qomodem demo
endif

test:
	@scripts/install-packages build window test
	$(GO) test ./...
	CGO_ENABLED=1 $(GO) test -race $(RACE_PACKAGES)

lint:
	@scripts/install-packages build window
	$(GO) vet ./...
	GO="$(GO)" scripts/golangci-lint run ./...

# One package at a time, so that the benchmarks do not compete for the cores.
bench:
	$(GO) test -p 1 -run '^$$' -bench '$(BENCH)' -benchmem ./...

clean:
	rm -rf bin
