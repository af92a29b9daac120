// A SoapySDR driver for tests: it receives, in real time, what it transmits.
//
// Device arguments:
//   shift=HZ     added to the transmit frequency, as by a transponder
//   noise=RMS    of I and of Q (default 0)
//   short=N      move at most N samples in a call
//   overflow=N   every Nth read reports an overflow
//   rxfail=N     reads fail after N samples
//   txfail=N     writes fail after N samples of a stream
//   txcode=N     what they then return (default -2)
//   hiccup=N     the write that follows N samples of signal is a second late
//   log=PATH     append a line for each change in the transmitter's state
//   fault=PATH   while that file exists, the calls that it names fail: "lower", "raise", "close"
#pragma once
#include <SoapySDR/Device.hpp>
#include <algorithm>
#include <atomic>
#include <chrono>
#include <complex>
#include <fstream>
#include <mutex>
#include <stdexcept>
#include <thread>

namespace {
using Sample = std::complex<float>;
using Clock = std::chrono::steady_clock;
using Lock = std::unique_lock<std::recursive_mutex>;
using SoapySDR::Kwargs;
using SoapySDR::Stream;

constexpr int TX = SOAPY_SDR_TX, RX = SOAPY_SDR_RX;

std::string whole(double value) { return std::to_string(std::llround(value)); }

class Loopback : public SoapySDR::Device {
public:
    explicit Loopback(const Kwargs &given) : args(given) { clock(48e3); }

    size_t getNumChannels(int) const override { return 1; }
    bool getFullDuplex(int, size_t) const override { return true; }
    std::vector<std::string> listAntennas(int, size_t) const override { return {"A", "B"}; }
    bool hasGainMode(int dir, size_t) const override { return dir == RX; }
    SoapySDR::Range getGainRange(int, size_t) const override { return {0, 89}; }
    SoapySDR::RangeList getSampleRateRange(int, size_t) const override { return {{48e3, 2.4e6}}; }
    double getSampleRate(int, size_t) const override { return rateHz; }
    double getFrequency(int dir, size_t) const override { return tunedHz[dir]; }
    size_t getStreamMTU(Stream *) const override { return 4096; }

    void setGain(int dir, size_t, double dB) override {
        if (dir != TX) return;
        Lock lock(mutex);
        const bool lowest = dB <= getGainRange(TX, 0).minimum();
        failIf(lowest ? "lower" : "raise");
        if (lowest) cutOff();
        audible = !lowest;
        log("gain " + whole(dB));
    }

    // This takes a rate that it cannot do without complaint.
    void setSampleRate(int, size_t, double hz) override { clock(std::min(std::max(hz, 48e3), 2.4e6)); }

    void setFrequency(int dir, size_t, double hz, const Kwargs &) override {
        if (hz > 6e9) throw std::runtime_error("the synthesiser does not lock");
        Lock lock(mutex);
        tunedHz[dir] = hz;
        if (dir == TX) log("tune " + whole(hz / 1e6));
    }

    Stream *setupStream(int dir, const std::string &format, const std::vector<size_t> &, const Kwargs &) override {
        if (format != "CF32") throw std::runtime_error("only CF32 is offered");
        Lock lock(mutex);
        if (opened[dir]) throw std::runtime_error("the stream is already open");
        opened[dir] = true;
        moved[dir] = 0;
        position[dir] = dir == RX ? now() : 0;
        if (dir == RX) std::fill(air.begin(), air.end(), Sample());
        if (dir == TX) partial.clear(), log("setup");
        return reinterpret_cast<Stream *>(&position[dir]);
    }

    void closeStream(Stream *stream) override {
        Lock lock(mutex);
        const int dir = directionOf(stream);
        if (dir == TX) failIf("close"), cutOff(), log("close");
        opened[dir] = false;
    }

    int activateStream(Stream *, int, long long, size_t) override { return 0; }
    int deactivateStream(Stream *, int, long long) override { return 0; }

    int readStream(Stream *, void *const *buffers, size_t size, int &, long long &, long) override {
        Lock lock(mutex);
        if (moved[RX] >= number("rxfail", 1e18)) throw std::runtime_error("unplugged");
        if (++reads % (long long)number("overflow", 1e18) == 0) return SOAPY_SDR_OVERFLOW;
        const int n = std::min<double>(count(size), rateHz / 100);
        waitFor(lock, position[RX] + n);
        if (now() - position[RX] > rateHz) {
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

    // Like real drivers, this holds a block back until it is full.
    int writeStream(Stream *stream, const void *const *buffers, size_t size, int &, long long, long) override {
        Lock lock(mutex);
        if (!opened[TX]) return log("write to a closed stream"), SOAPY_SDR_STREAM_ERROR;
        if (moved[TX] >= number("txfail", 1e18)) return number("txcode", SOAPY_SDR_STREAM_ERROR);
        if (signalSamples >= number("hiccup", 1e18) && !hiccuped) hiccuped = true, waitFor(lock, now() + rateHz);
        const size_t block = getStreamMTU(stream), n = std::min(count(size), block - partial.size());
        const auto *in = static_cast<const Sample *>(buffers[0]);
        partial.insert(partial.end(), in, in + n);
        moved[TX] += n;
        if (partial.size() < block) return n;
        waitFor(lock, position[TX] + block - queueSamples());
        position[TX] = nextPlayable(position[TX]);
        for (const Sample sample : partial) emit(position[TX]++, sample);
        partial.clear();
        return n;
    }

protected:
    virtual long long queueSamples() const { return 0.5 * rateHz; }
    // nextPlayable returns when a block goes out, if those before it end at index.
    virtual long long nextPlayable(long long index) { return index < now() ? now() + 0.02 * rateHz : index; }

    std::string text(const char *key) const { return args.count(key) ? args.at(key) : ""; }
    double number(const char *key, double absent) const { return args.count(key) ? std::stod(args.at(key)) : absent; }
    size_t count(size_t size) const { return std::min(double(size), number("short", 1e9)); }
    long long now() const { return std::chrono::duration<double>(Clock::now() - epoch).count() * rateHz; }
    int directionOf(Stream *stream) const { return static_cast<void *>(stream) == &position[RX] ? RX : TX; }

    void clock(double hz) {
        Lock lock(mutex);
        if (hz == rateHz) return;
        rateHz = hz;
        air.assign(2 * rateHz, 0);
        position[RX] = now();
    }

    void waitFor(Lock &lock, long long index) {
        const std::chrono::duration<double> wait((index + 1 - now()) / rateHz);
        lock.unlock();
        std::this_thread::sleep_for(wait);
        lock.lock();
    }

    // cutOff loses what has not been played, and logs how much of the signal has, and in how many runs.
    void cutOff() {
        const long long played = now();
        for (long long i = played; i < position[TX]; i++) at(i) = 0;
        long long samples = 0, pieces = 0;
        for (const auto &run : runs) {
            if (run.first < played) samples += std::min(run.second, played) - run.first, pieces++;
        }
        runs.clear();
        if (pieces > 0) log("sent " + whole(samples) + " in " + whole(pieces));
    }

    bool faulty(const std::string &call) const {
        std::ifstream file(text("fault"));
        for (std::string word; file >> word;) {
            if (word == call) return true;
        }
        return false;
    }

    void failIf(const std::string &call) const {
        if (faulty(call)) throw std::runtime_error("failed to " + call);
    }

    void log(const std::string &line) const { std::ofstream(text("log"), std::ios::app) << line + "\n"; }

    const Kwargs args;
    std::recursive_mutex mutex;
    double rateHz = 0, tunedHz[2] = {};
    long long position[2] = {};
    bool opened[2] = {}, audible = false;

private:
    Sample &at(long long index) { return air[index % air.size()]; }

    void emit(long long index, Sample sample) {
        if (!audible || sample == Sample()) return;
        if (opened[RX]) at(index) = sample;
        if (runs.empty() || runs.back().second != index) runs.emplace_back(index, index);
        runs.back().second++;
        signalSamples++;
    }

    // Uniform with unit variance, from Knuth's MMIX generator.
    float random() {
        seed = seed * 6364136223846793005ULL + 1442695040888963407ULL;
        return int(seed >> 32) * (1.7320508f / 2147483648.0f);
    }

    const Clock::time_point epoch = Clock::now();
    std::vector<Sample> air; // a ring, indexed by samples since the epoch
    std::vector<Sample> partial;
    std::vector<std::pair<long long, long long>> runs; // of samples that are not zero
    long long moved[2] = {}, reads = 0, signalSamples = 0;
    bool hiccuped = false;
    std::complex<double> phasor = 1;
    unsigned long long seed = 1;
};
} // namespace
