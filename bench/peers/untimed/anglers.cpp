// As models/untimed/anglers.scenario: anglers DAYS FISH BOATS SIZE. Threads share the fish, which are then chained in bins.
#include <algorithm>
#include <cmath>
#include <cstdio>
#include <cstdlib>
#include <omp.h>
#include <utility>
#include <vector>

#include "../rng.h"

struct Fish { double x, y; int next; bool is_caught; };
struct Boat { double x, y; };

int main(int, char **argv) {
    const int days = atoi(argv[1]);
    const double size = atof(argv[4]), reach = 2;
    const int bins = size / reach;
    std::vector<Rng> generators;
    for (int t = 0; t < omp_get_max_threads(); ++t) generators.emplace_back(t);
    Rng r(99);
    std::vector<Fish> fish(atoi(argv[2]));
    std::vector<Boat> boats(atoi(argv[3]));
    for (Fish &f : fish) f = {r.real(0, size), r.real(0, size), -1, false};
    for (Boat &b : boats) b = {r.real(0, size), r.real(0, size)};
    auto wrap = [&](double at) { return at < 0 ? at + size : at >= size ? at - size : at; };
    auto gap = [&](double a, double b) { return std::min(std::abs(a - b), size - std::abs(a - b)); };
    auto bin = [&](double at) { return std::min<int>(at * bins / size, bins - 1); };
    std::vector<int> first(bins * bins);
    long caught = 0;

    for (int day = 0; day < days; ++day) {
        std::erase_if(fish, [](const Fish &f) { return f.is_caught; });
#pragma omp parallel
        {
            Rng own = generators[omp_get_thread_num()];
            std::vector<Fish> born;
#pragma omp for schedule(static)
            for (Fish &f : fish) {
                f.x = wrap(f.x + own.real(-2, 2)), f.y = wrap(f.y + own.real(-2, 2));
                if (own.unit() < 0.06) born.push_back(f);
            }
#pragma omp critical
            fish.insert(fish.end(), born.begin(), born.end());
            generators[omp_get_thread_num()] = own;
        }
        std::ranges::fill(first, -1);
        for (int i = 0; i < (int)fish.size(); ++i) fish[i].next = std::exchange(first[bin(fish[i].x) * bins + bin(fish[i].y)], i);

        for (int i = boats.size() - 1; i > 0; --i) std::swap(boats[i], boats[r.whole(0, i)]);
        for (Boat &b : boats) {
            Fish *nearest = nullptr;
            double least = reach * reach;
            for (int across = -1; across <= 1; ++across)
                for (int up = -1; up <= 1; ++up) {
                    const int cell = (bin(b.x) + across + bins) % bins * bins + (bin(b.y) + up + bins) % bins;
                    for (int i = first[cell]; i >= 0; i = fish[i].next) {
                        const double dx = gap(fish[i].x, b.x), dy = gap(fish[i].y, b.y);
                        if (!fish[i].is_caught && dx * dx + dy * dy <= least) least = dx * dx + dy * dy, nearest = &fish[i];
                    }
                }
            if (nearest) nearest->is_caught = true, ++caught;
            else b = {wrap(b.x + r.real(-5, 5)), wrap(b.y + r.real(-5, 5))};
        }
    }
    printf("caught %.9g\n", (double)caught / boats.size());
}
