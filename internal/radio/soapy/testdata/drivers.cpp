// The loopback, and personalities of it that answer to the names of real drivers
// and have the habits that those drivers' source shows.
#include "loopback.hpp"
#include <SoapySDR/Registry.hpp>
#include <map>

namespace {
// SoapyPlutoSDR. Further arguments:
//   uri=ip:...    cannot be enumerated, so the library does not share it
//   blocks=fixed  an older module, which ignores bufflen on transmit
// A further fault, "unplug", takes the radio away.
class Pluto : public Loopback {
public:
    explicit Pluto(const Kwargs &given) : Loopback(given), radio(radios()[text("log")]) {
        if (faulty("unplug")) throw std::runtime_error("no device context found.");
        connected() = true;
        tunedHz[TX] = 2450e6;
        if (radio.rateHz < 30e6) clock(radio.rateHz);
        log("open");
    }
    // All objects share one connection, and the first to go destroys it.
    ~Pluto() override { connected() = false, log("unmake"); }

    std::string getDriverKey() const override { return "PlutoSDR"; }
    SoapySDR::RangeList getSampleRateRange(int, size_t) const override { return {{65105, 61.44e6}}; }
    double getSampleRate(int, size_t) const override { return radio.rateHz; }
    double getBandwidth(int dir, size_t) const override { return radio.bandwidthHz[dir]; }
    double getFrequency(int dir, size_t) const override { return answers() ? tunedHz[dir] : 0; }
    size_t getStreamMTU(Stream *) const override { return blockSamples; }

    void setSampleRate(int, size_t, double hz) override {
        clock(radio.rateHz = std::max(hz, 65105.0));
        log("calibrate for rate " + whole(hz));
    }

    void setBandwidth(int dir, size_t, double hz) override {
        if (hz != radio.bandwidthHz[dir]) log("calibrate for bandwidth " + whole(hz));
        radio.bandwidthHz[dir] = hz;
    }

    // A setting that does not arrive is not reported.
    void setGain(int dir, size_t channel, double dB) override {
        if (answers()) Loopback::setGain(dir, channel, dB);
    }

    Stream *setupStream(int dir, const std::string &format, const std::vector<size_t> &channels,
                        const Kwargs &options) override {
        if (!answers()) throw std::runtime_error("Unable to create buffer!");
        const bool chosen = options.count("bufflen") && text("blocks") != "fixed";
        if (dir == TX) blockSamples = chosen ? std::stoi(options.at("bufflen")) : 4096;
        if (dir == TX && blockSamples != 4096) log("blocks of " + whole(blockSamples));
        return Loopback::setupStream(dir, format, channels, options);
    }

    // "close" in the log is the only thing that stops the transmit oscillator.
    void closeStream(Stream *stream) override {
        if (answers()) return Loopback::closeStream(stream);
        opened[directionOf(stream)] = false;
    }

    int readStream(Stream *stream, void *const *buffers, size_t size, int &flags, long long &ns, long us) override {
        lost = lost || !answers();
        return lost ? SOAPY_SDR_TIMEOUT : Loopback::readStream(stream, buffers, size, flags, ns, us);
    }

private:
    // What the radio remembers from one program to the next.
    struct Radio {
        double rateHz = 30.72e6, bandwidthHz[2] = {18e6, 18e6};
    };
    static std::map<std::string, Radio> &radios() {
        static std::map<std::string, Radio> all;
        return all;
    }
    static std::atomic<bool> &connected() {
        static std::atomic<bool> shared;
        return shared;
    }

    bool answers() const {
        if (!connected()) log("use of a destroyed connection");
        return connected() && !lost && !faulty("unplug");
    }
    long long queueSamples() const override { return 4 * blockSamples; }
    long long nextPlayable(long long index) override { return std::max(index, now()); }

    Radio &radio;
    std::atomic<bool> lost{false};
    size_t blockSamples = 4096;
};

// SoapyHackRF. What it receives tells how it is set: I is the frequency in
// units of 10 GHz, and Q is 1 with the amplifier on.
class HackRF : public Loopback {
public:
    using Loopback::Loopback;
    std::string getDriverKey() const override { return "HackRF"; }
    bool getFullDuplex(int, size_t) const override { return false; }
    bool hasGainMode(int, size_t) const override { return false; }
    SoapySDR::Range getGainRange(int dir, size_t) const override { return {0, dir == RX ? 116.0 : 61.0}; }
    size_t getStreamMTU(Stream *) const override { return block; }
    void setSampleRate(int, size_t, double hz) override { clock(hz); }

    SoapySDR::RangeList getSampleRateRange(int, size_t) const override {
        SoapySDR::RangeList rates;
        for (double hz = 1e6; hz <= 20e6; hz += 1e6) rates.emplace_back(hz, hz);
        return rates;
    }

    // Either side's setting reaches the one synthesiser, or the one amplifier switch, at once.
    void setFrequency(int dir, size_t, double hz, const Kwargs &) override {
        Lock lock(mutex);
        tunedHz[dir] = synthesiserHz = hz;
        if (mode == TX) log("moved on the air to " + whole(hz / 1e6));
    }

    void setGain(int dir, size_t channel, double dB) override {
        Lock lock(mutex);
        amplifier = amplifierFor[dir] = dB > (dir == RX ? 51 : 23);
        if (dir == RX && mode == TX) log("receive gain set on the air");
        Loopback::setGain(dir, channel, dB);
    }

    // A side's settings come back only on a direct change from the other side.
    int activateStream(Stream *stream, int, long long, size_t) override {
        Lock lock(mutex);
        const int dir = directionOf(stream);
        if (mode == dir) return 0;
        if (mode != off) stop(), synthesiserHz = tunedHz[dir], amplifier = amplifierFor[dir];
        mode = dir;
        position[dir] = now() + (dir == TX ? held : 0);
        if (dir == TX) underflow = true, log("on at " + whole(synthesiserHz / 1e6) + (amplifier ? " amplified" : ""));
        return 0;
    }

    int deactivateStream(Stream *stream, int, long long) override {
        Lock lock(mutex);
        if (mode == directionOf(stream)) stop();
        return 0;
    }

    // Reading or writing takes the radio from the other side.
    int readStream(Stream *stream, void *const *buffers, size_t size, int &, long long &, long) override {
        activateStream(stream, 0, 0, 0);
        Lock lock(mutex);
        const size_t n = std::min<size_t>(size, block);
        waitFor(lock, position[RX] += n);
        std::fill_n(static_cast<Sample *>(buffers[0]), n, Sample(synthesiserHz / 1e10, amplifier));
        return n;
    }

    int writeStream(Stream *stream, const void *const *buffers, size_t size, int &flags, long long ns,
                    long us) override {
        activateStream(stream, 0, 0, 0);
        return Loopback::writeStream(stream, buffers, size, flags, ns, us);
    }

    int readStreamStatus(Stream *, size_t &, int &, long long &, long) override {
        return underflow.exchange(false) ? SOAPY_SDR_UNDERFLOW : SOAPY_SDR_TIMEOUT;
    }

private:
    // The driver queues 15 blocks, and USB transfers hold 4 more.
    enum : long long { off = -1, block = 131072, held = 4 * block };
    long long queueSamples() const override { return 15 * block + held; }

    // A transfer that finds no block is sent as zeros.
    long long nextPlayable(long long index) override {
        for (; index < now() + held - block; index += block) underflow = true;
        return index;
    }

    void stop() {
        if (mode == TX) cutOff(), log("off");
        mode = off;
    }

    int mode = off;
    double synthesiserHz = 0;
    bool amplifier = false, amplifierFor[2] = {};
    std::atomic<bool> underflow{false};
};

// SoapyLMS7.
class Lime : public Loopback {
public:
    using Loopback::Loopback;
    std::string getDriverKey() const override { return "FT601"; }
    std::string getHardwareKey() const override { return "LimeSDR-Mini"; }
    SoapySDR::Range getGainRange(int dir, size_t) const override { return {-12, dir == RX ? 61.0 : 64.0}; }
    double getSampleRate(int dir, size_t) const override { return sideRateHz[dir]; }
    size_t getStreamMTU(Stream *) const override { return 1020; }

    void setGain(int dir, size_t channel, double dB) override {
        if (dir == TX) gainDB = dB;
        Loopback::setGain(dir, channel, dB);
    }

    void setSampleRate(int dir, size_t, double hz) override {
        if (active[RX]) log("receiver restarted");
        clock(sideRateHz[dir] = hz);
    }

    Stream *setupStream(int dir, const std::string &format, const std::vector<size_t> &channels,
                        const Kwargs &options) override {
        uncalibrated |= dir == TX;
        return Loopback::setupStream(dir, format, channels, options);
    }

    int activateStream(Stream *stream, int, long long, size_t) override {
        if (uncalibrated) log("calibrate at gain " + whole(gainDB));
        uncalibrated = false;
        active[directionOf(stream)] = true;
        return 0;
    }

    int deactivateStream(Stream *stream, int, long long) override {
        Lock lock(mutex);
        const int dir = directionOf(stream);
        active[dir] = false;
        if (dir == TX) cutOff(), position[TX] = 0, log("stop");
        return 0;
    }

private:
    double gainDB = 0, sideRateHz[2] = {15.36e6, 15.36e6};
    bool active[2] = {}, uncalibrated = false;
};

class Receiver : public Loopback {
public:
    using Loopback::Loopback;
    size_t getNumChannels(int dir) const override { return dir == RX; }
};

// SoapySDRPlay3. Both elements are reductions, over which the library spreads an overall gain.
class SDRplay : public Receiver {
public:
    using Receiver::Receiver;
    std::string getDriverKey() const override { return "SDRplay"; }
    std::vector<std::string> listGains(int, size_t) const override { return {"IFGR", "RFGR"}; }
    SoapySDR::Range getGainRange(int dir, size_t channel) const override { return Device::getGainRange(dir, channel); }
    void setGain(int dir, size_t channel, double dB) override { Device::setGain(dir, channel, dB); }
    double getGain(int, size_t, const std::string &name) const override { return reductions.at(name); }

    SoapySDR::Range getGainRange(int, size_t, const std::string &name) const override {
        return name == "IFGR" ? SoapySDR::Range(20, 59) : SoapySDR::Range(0, 9);
    }

    void setGain(int, size_t, const std::string &name, double value) override {
        log(name + " " + whole(reductions[name] = value));
    }

private:
    std::map<std::string, double> reductions{{"IFGR", 50}, {"RFGR", 0}};
};

// SoapyAirspy, which reports back any rate.
class Airspy : public Receiver {
public:
    using Receiver::Receiver;
    std::string getDriverKey() const override { return "Airspy"; }
    SoapySDR::RangeList getSampleRateRange(int, size_t) const override { return {{10e6, 10e6}, {2.5e6, 2.5e6}}; }
    void setSampleRate(int, size_t, double hz) override { clock(hz); }
};

// The arguments are part of the result, so that different ones make different devices.
SoapySDR::KwargsList findLoopback(const Kwargs &args) {
    Kwargs found = args;
    found["label"] = "Loopback for tests";
    return {found};
}

// A personality is found only when asked for by name.
SoapySDR::KwargsList findNamed(const Kwargs &args) {
    if (!args.count("driver") || (args.count("uri") && args.at("uri").compare(0, 3, "ip:") == 0)) return {};
    return {args};
}

template <class Driver> SoapySDR::Device *make(const Kwargs &args) { return new Driver(args); }

const SoapySDR::Registry loopback("loopback", findLoopback, make<Loopback>, SOAPY_SDR_ABI_VERSION);
const SoapySDR::Registry pluto("plutosdr", findNamed, make<Pluto>, SOAPY_SDR_ABI_VERSION);
const SoapySDR::Registry hackrf("hackrf", findNamed, make<HackRF>, SOAPY_SDR_ABI_VERSION);
const SoapySDR::Registry lime("lime", findNamed, make<Lime>, SOAPY_SDR_ABI_VERSION);
const SoapySDR::Registry sdrplay("sdrplay", findNamed, make<SDRplay>, SOAPY_SDR_ABI_VERSION);
const SoapySDR::Registry airspy("airspy", findNamed, make<Airspy>, SOAPY_SDR_ABI_VERSION);
} // namespace
