// As examples/schelling.scenario: schelling STEPS SIZE RESIDENTS. Prints the share that is happy.
#include <cstdio>
#include <cstdlib>
#include <numeric>
#include <vector>

#include "rng.h"

struct Resident { int x, y, group; bool happy; };

int main(int, char **argv) {
    const int steps = atoi(argv[1]), size = atoi(argv[2]), count = atoi(argv[3]);
    volatile int radius_setting = 2, needed_setting = 8;  // Run-time parameters, as the rules ask.
    const int radius = radius_setting, needed = needed_setting;
    std::vector<int> town(size * size, -1), order(count);
    std::vector<Resident> residents(count);
    Rng r(1);
    auto settle = [&](int i) {
        Resident &me = residents[i];
        do me.x = r.whole(0, size - 1), me.y = r.whole(0, size - 1);
        while (town[me.x * size + me.y] >= 0);
        town[me.x * size + me.y] = i;
    };
    for (int i = 0; i < count; ++i) residents[i].group = i % 2, settle(i);
    std::iota(order.begin(), order.end(), 0);
    for (int step = 0; step < steps; ++step) {
        for (int i = count - 1; i > 0; --i) std::swap(order[i], order[r.whole(0, i)]);
        for (int i : order) {
            Resident &me = residents[i];
            int alike = -1;
            for (int x = std::max(me.x - radius, 0); x <= std::min(me.x + radius, size - 1); ++x)
                for (int y = std::max(me.y - radius, 0); y <= std::min(me.y + radius, size - 1); ++y) {
                    const int other = town[x * size + y];
                    alike += other >= 0 && residents[other].group == me.group;
                }
            me.happy = alike >= needed;
            if (!me.happy) town[me.x * size + me.y] = -1, settle(i);
        }
    }
    long happy = 0;
    for (const Resident &me : residents) happy += me.happy;
    printf("happy %.6f\n", (double)happy / count);
}
