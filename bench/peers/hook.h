// A shock that a hook draws hits every object alike, so no size of population averages it away. A peer must meet
// the same shocks as simc, or it would neither do the same work nor reach the same statistics.
#pragma once
#include <cstdint>

// The first draw of the hooks in an iteration, in [0, 1), by Siml's formulas with seed 1 and replicate 1.
inline double hook_unit(int iteration) {
    constexpr uint64_t G = 0x9e3779b97f4a7c15, H = 0xd1b54a32d192ed03;
    const auto mix = [](uint64_t z) {
        z = (z ^ z >> 30) * 0xbf58476d1ce4e5b9;
        z = (z ^ z >> 27) * 0x94d049bb133111eb;
        return z ^ z >> 31;
    };
    const uint64_t owner[] = {1, 1, 0, 0, 0};  // seed, replicate, name, group, index
    uint64_t key = 0;
    for (uint64_t part : owner) key = mix(key + (part + 1) * G);
    return (mix(key + iteration * H + G) >> 12) * 0x1p-52;
}
