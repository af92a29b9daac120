// A SoapySDR driver for tests: it receives, in real time, what it transmits.
//
// Device arguments, after driver=loopback:
//   shift=HZ     added to the transmit frequency, as by a transponder
//   noise=RMS    of I and of Q (default 0)
//   short=N      move at most N samples in a call
//   overflow=N   every Nth read reports an overflow
//   rxfail=N     reads fail after N samples
//   txfail=N     writes return txcode (default -2) after N samples of a burst
//   duplex=half  or duplex=rx for a device without a transmitter
//   log=PATH     append a line for each change in the transmitter's state
#include <SoapySDR/Device.hpp>
#include <SoapySDR/Registry.hpp>
#include <algorithm>
#include <chrono>
#include <complex>
#include <cstdio>
#include <mutex>
#include <stdexcept>
#include <thread>

namespace {
using Sample = std::complex<float>;
using Clock = std::chrono::steady_clock;
using Lock = std::unique_lock<std::mutex>;
using SoapySDR::Kwargs;
using SoapySDR::Stream;

constexpr int TX = SOAPY_SDR_TX, RX = SOAPY_SDR_RX;
constexpr double minRateHz = 48e3, maxRateHz = 2.4e6;
// Transmit latency, transmit queue and receive queue.
constexpr double leadSeconds = 0.02, queueSeconds = 0.3, heldSeconds = 1;

class Loopback : public SoapySDR::Device {
public:
    explicit Loopback(const Kwargs &given) : args(given) { resize(); }

    size_t getNumChannels(int dir) const override { return dir == RX || text("duplex") != "rx"; }
    bool getFullDuplex(int, size_t) const override { return text("duplex").empty(); }
    std::vector<std::string> listAntennas(int, size_t) const override { return {"A", "B"}; }
    bool hasGainMode(int dir, size_t) const override { return dir == RX; }
    SoapySDR::Range getGainRange(int, size_t) const override { return {0, 89}; }
    void setGain(int dir, size_t, double dB) override { log(dir, "gain " + std::to_string(int(dB))); }
    SoapySDR::RangeList getSampleRateRange(int, size_t) const override { return {{minRateHz, maxRateHz}}; }
    double getSampleRate(int, size_t) const override { return rateHz; }
    double getFrequency(int dir, size_t) const override { return tunedHz[dir]; }
    size_t getStreamMTU(Stream *) const override { return 4096; }

    // Like the Pluto's driver, this takes a rate it cannot do without complaint.
    void setSampleRate(int, size_t, double hz) override {
        Lock lock(mutex);
        hz = std::min(std::max(hz, minRateHz), maxRateHz);
        if (hz != rateHz) rateHz = hz, resize();
    }

    void setFrequency(int dir, size_t, double hz, const Kwargs &) override {
        if (hz > 6e9) throw std::runtime_error("the synthesiser does not lock");
        Lock lock(mutex);
        tunedHz[dir] = hz;
    }

    Stream *setupStream(int dir, const std::string &format, const std::vector<size_t> &, const Kwargs &) override {
        if (format != "CF32") throw std::runtime_error("only CF32 is offered");
        Lock lock(mutex);
        moved[dir] = 0;
        position[dir] = dir == RX ? now() : 0;
        if (dir == RX) std::fill(air.begin(), air.end(), Sample());
        receiving |= dir == RX;
        log(dir, "setup");
        return reinterpret_cast<Stream *>(&position[dir]);
    }

    // Whatever has not yet been played is lost.
    void closeStream(Stream *stream) override {
        Lock lock(mutex);
        if (stream == reinterpret_cast<Stream *>(&position[RX])) {
            receiving = false;
            return;
        }
        const long long played = now();
        for (long long i = played; i < position[TX]; i++) at(i) = 0;
        log(TX, played < position[TX] ? "cut" : "close");
    }

    int activateStream(Stream *, int, long long, size_t) override { return 0; }
    int deactivateStream(Stream *, int, long long) override { return 0; }

    int readStream(Stream *, void *const *buffers, size_t size, int &, long long &, long) override {
        Lock lock(mutex);
        if (moved[RX] >= number("rxfail", 1e18)) throw std::runtime_error("unplugged");
        if (++reads % (long long)number("overflow", 1e18) == 0) return SOAPY_SDR_OVERFLOW;
        const int n = count(size);
        waitFor(lock, position[RX] + n);
        if (now() - position[RX] > heldSeconds * rateHz) {
            for (const long long end = now(); position[RX] < end;) at(position[RX]++) = 0;
            return SOAPY_SDR_OVERFLOW;
        }
        const double cycles = (tunedHz[TX] + number("shift", 0) - tunedHz[RX]) / rateHz;
        const auto step = std::polar(1.0, 2 * M_PI * cycles);
        const float gain = std::abs(cycles) < 0.5, noise = number("noise", 0);
        auto *out = static_cast<Sample *>(buffers[0]);
        for (int i = 0; i < n; i++, phasor *= step) {
            Sample &sent = at(position[RX]++);
            out[i] = sent * Sample(phasor) * gain;
            if (noise > 0) out[i] += noise * Sample(random(), random());
            sent = 0;
        }
        phasor /= std::abs(phasor);
        moved[RX] += n;
        return n;
    }

    int writeStream(Stream *, const void *const *buffers, size_t size, int &flags, long long, long) override {
        Lock lock(mutex);
        if (moved[TX] >= number("txfail", 1e18)) return number("txcode", SOAPY_SDR_STREAM_ERROR);
        const int n = count(size);
        waitFor(lock, position[TX] + n - queueSeconds * rateHz);
        if (position[TX] < now()) position[TX] = now() + leadSeconds * rateHz;
        const auto *in = static_cast<const Sample *>(buffers[0]);
        for (int i = 0; i < n && receiving; i++) at(position[TX] + i) = in[i];
        position[TX] += n;
        moved[TX] += n;
        if (flags & SOAPY_SDR_END_BURST) log(TX, "end");
        flags = 0;
        return n;
    }

private:
    std::string text(const char *key) const { return args.count(key) ? args.at(key) : ""; }
    double number(const char *key, double otherwise) const { return args.count(key) ? std::stod(args.at(key)) : otherwise; }
    int count(size_t size) const { return std::min({double(size), number("short", 4096), rateHz / 100}); }
    long long now() const { return std::chrono::duration<double>(Clock::now() - epoch).count() * rateHz; }
    Sample &at(long long index) { return air[index % air.size()]; }
    void resize() { air.assign(2 * heldSeconds * rateHz, 0); }

    void waitFor(Lock &lock, long long index) {
        const std::chrono::duration<double> wait((index + 1 - now()) / rateHz);
        lock.unlock();
        std::this_thread::sleep_for(wait);
        lock.lock();
    }

    // Uniform with unit variance, from Knuth's MMIX generator.
    float random() {
        seed = seed * 6364136223846793005ULL + 1442695040888963407ULL;
        return int(seed >> 32) * (1.7320508f / 2147483648.0f);
    }

    void log(int dir, const std::string &line) const {
        if (dir != TX || text("log").empty()) return;
        if (FILE *file = std::fopen(text("log").c_str(), "a")) {
            std::fprintf(file, "%s\n", line.c_str());
            std::fclose(file);
        }
    }

    const Kwargs args;
    const Clock::time_point epoch = Clock::now();
    std::mutex mutex;
    std::vector<Sample> air; // a ring, indexed by samples since the epoch
    double rateHz = minRateHz, tunedHz[2] = {};
    long long position[2] = {}, moved[2] = {}, reads = 0;
    bool receiving = false;
    std::complex<double> phasor = 1;
    unsigned long long seed = 1;
};

// The arguments are part of the result, so that different ones make different devices.
SoapySDR::KwargsList find(const Kwargs &args) {
    Kwargs found = args;
    found["label"] = "Loopback for tests";
    return {found};
}

SoapySDR::Device *make(const Kwargs &args) { return new Loopback(args); }

const SoapySDR::Registry registration("loopback", find, make, SOAPY_SDR_ABI_VERSION);
} // namespace
