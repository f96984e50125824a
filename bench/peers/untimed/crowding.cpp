// As models/untimed/crowding.scenario: crowding SECONDS PEOPLE SIZE. Each second it sorts the people into bins.
#include <algorithm>
#include <cstdio>
#include <cstdlib>
#include <numeric>
#include <omp.h>
#include <vector>

#include "../rng.h"

struct Person { double x, y; };

int main(int, char **argv) {
    const int seconds = atoi(argv[1]), count = atoi(argv[2]);
    const double size = atof(argv[3]), comfort = 1.5;
    const int side = size / comfort;
    std::vector<Rng> generators;
    for (int t = 0; t < omp_get_max_threads(); ++t) generators.emplace_back(t);
    std::vector<Person> people(count), sorted(count);
    for (Person &p : people) p = {generators[0].real(0, size), generators[0].real(0, size)};
    std::vector<int> start(side * side + 2);
    auto bin = [&](double at) { return std::min(int(at * (side / size)), side - 1); };
    auto wrap = [&](int at) { return at < 0 ? at + side : at >= side ? at - side : at; };
    auto gap = [&](double d) { return d > size / 2 ? d - size : d < -size / 2 ? d + size : d; };
    auto inside = [&](double at) { return at < 0 ? at + size : at >= size ? at - size : at; };

    long crowded = 0;
    for (int second = 0; second < seconds; ++second) {
        std::fill(start.begin(), start.end(), 0);
        for (const Person &p : people) ++start[bin(p.x) * side + bin(p.y) + 2];
        std::partial_sum(start.begin(), start.end(), start.begin());
        for (const Person &p : people) sorted[start[bin(p.x) * side + bin(p.y) + 1]++] = p;
        crowded = 0;
#pragma omp parallel reduction(+ : crowded)
        {
            Rng r = generators[omp_get_thread_num()];
#pragma omp for schedule(static)
            for (int i = 0; i < count; ++i) {
                const Person p = sorted[i];
                double least = comfort * comfort, near_x = 0, near_y = 0;
                for (int a = -1; a <= 1; ++a)
                    for (int b = -1; b <= 1; ++b) {
                        const int cell = wrap(bin(p.x) + a) * side + wrap(bin(p.y) + b);
                        for (int k = start[cell]; k < start[cell + 1]; ++k) {
                            const double dx = gap(sorted[k].x - p.x), dy = gap(sorted[k].y - p.y), squared = dx * dx + dy * dy;
                            if (squared < least && k != i) least = squared, near_x = dx, near_y = dy;
                        }
                    }
                crowded += least < comfort * comfort;
                people[i] = {inside(p.x + r.real(-0.2, 0.2) - 0.3 * near_x), inside(p.y + r.real(-0.2, 0.2) - 0.3 * near_y)};
            }
            generators[omp_get_thread_num()] = r;
        }
    }
    printf("is_crowded %.9g\n", (double)crowded / count);
}
