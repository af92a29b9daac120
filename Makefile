GO ?= go

# Packages that start goroutines or are used from several, and so are tested
# again under the race detector.
RACE_PACKAGES := $(addprefix ./internal/,sim radio/... kiss station transmit loopback)

# The benchmarks to run, as a regular expression.
BENCH ?= .

.PHONY: build run test lint bench clean

# Builds the programs into bin/.
build:
	@scripts/install-packages build
	$(GO) build -o bin/ ./cmd/...

# Sends a picture through a simulated QO-100 channel.
run: build
	bin/qomodem demo

test:
	@scripts/install-packages build test
	$(GO) test ./...
	CGO_ENABLED=1 $(GO) test -race $(RACE_PACKAGES)

lint:
	$(GO) vet ./...
	GO="$(GO)" scripts/golangci-lint run ./...

# One package at a time, so that the benchmarks do not compete for the cores.
bench:
	$(GO) test -p 1 -run '^$$' -bench '$(BENCH)' -benchmem ./...

clean:
	rm -rf bin
