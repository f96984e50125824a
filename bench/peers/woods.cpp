// As models/woods.scenario: woods YEARS SIZE.
#include <algorithm>
#include <cstdio>
#include <cstdlib>
#include <omp.h>
#include <vector>

#include "rng.h"

enum Cover : char { Bare, Green, Burning };

int main(int, char **argv) {
    const int years = atoi(argv[1]), size = atoi(argv[2]);
    std::vector<Rng> generators;
    for (int t = 0; t < omp_get_max_threads(); ++t) generators.emplace_back(t);
    std::vector<Cover> land(size * size), next(size * size);
    for (Cover &cover : land) cover = generators[0].unit() < 0.5 ? Green : Bare;
    auto wrap = [&](int at) { return at < 0 ? at + size : at >= size ? at - size : at; };

    for (int year = 0; year < years; ++year) {
#pragma omp parallel
        {
            Rng r = generators[omp_get_thread_num()];
#pragma omp for schedule(static)
            for (int x = 0; x < size; ++x)
                for (int y = 0; y < size; ++y) {
                    Cover cover = land[x * size + y];
                    if (cover == Burning) cover = Bare;
                    else if (cover == Bare) cover = r.unit() < 0.02 ? Green : Bare;
                    else {
                        int fires = 0;
                        for (int a = -1; a <= 1; ++a)
                            for (int b = -1; b <= 1; ++b) fires += land[wrap(x + a) * size + wrap(y + b)] == Burning;
                        if (fires > 0 || r.unit() < 0.001) cover = Burning;
                    }
                    next[x * size + y] = cover;
                }
            generators[omp_get_thread_num()] = r;
        }
        land.swap(next);
    }
    printf("cover=Green %.9g\n", (double)std::ranges::count(land, Green) / land.size());
}
