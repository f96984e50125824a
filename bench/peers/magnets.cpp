// As models/magnets.scenario: magnets SWEEPS SIZE. The sites are the cells of an array, and there is one thread.
#include <algorithm>
#include <array>
#include <cstdio>
#include <cstdlib>
#include <numeric>
#include <vector>

#include "rng.h"

struct Site { int8_t spin; bool agrees; };

int main(int, char **argv) {
    const int sweeps = atoi(argv[1]), size = atoi(argv[2]), count = size * size;
    Rng r(1);
    std::vector<Site> sites(count);
    for (Site &site : sites) site.spin = r.unit() < 0.5 ? 1 : -1;
    std::vector<int> order(count);
    std::iota(order.begin(), order.end(), 0);
    auto around = [&](int at) { return std::array{at == 0 ? size - 1 : at - 1, at, at == size - 1 ? 0 : at + 1}; };

    for (int sweep = 0; sweep < sweeps; ++sweep) {
        for (int i = count - 1; i > 0; --i) std::swap(order[i], order[r.whole(0, i)]);
        for (int i : order) {
            Site &site = sites[i];
            int field = -site.spin;
            for (int x : around(i / size))
                for (int y : around(i % size)) field += sites[x * size + y].spin;
            site.agrees = site.spin * field > 0;
            if (!site.agrees || r.unit() < 0.05) site.spin = -site.spin;
        }
    }
    printf("agrees %.9g\n", (double)std::ranges::count(sites, true, &Site::agrees) / count);
}
