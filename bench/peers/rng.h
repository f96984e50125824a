// One fast generator a thread.
#pragma once
#include <cstdint>

struct Rng {  // xoshiro256+
    uint64_t s[4];
    explicit Rng(uint64_t x) {
        for (auto &w : s) {
            uint64_t z = (x += 0x9e3779b97f4a7c15);
            z = (z ^ z >> 30) * 0xbf58476d1ce4e5b9;
            z = (z ^ z >> 27) * 0x94d049bb133111eb;
            w = z ^ z >> 31;
        }
    }
    uint64_t next() {
        uint64_t r = s[0] + s[3], t = s[1] << 17;
        s[2] ^= s[0], s[3] ^= s[1], s[1] ^= s[2], s[0] ^= s[3], s[2] ^= t;
        s[3] = s[3] << 45 | s[3] >> 19;
        return r;
    }
    double unit() { return (int64_t)(next() >> 11) * 0x1p-53; }
    double real(double a, double b) { return a + (b - a) * unit(); }
    long whole(long a, long b) { return a + (long)((b - a + 1) * unit()); }
};
