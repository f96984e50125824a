// As models/contagion.scenario: contagion DAYS PEOPLE SIZE. Each day it sorts the people into bins.
#include <algorithm>
#include <cstdio>
#include <cstdlib>
#include <numeric>
#include <omp.h>
#include <vector>

#include "rng.h"

enum State : char { Well, Ill, Recovered };
struct Person { double x, y; State state; };

int main(int, char **argv) {
    const int days = atoi(argv[1]), count = atoi(argv[2]);
    const double size = atof(argv[3]), reach = 2;
    const int side = size / reach;
    std::vector<Rng> generators;
    for (int t = 0; t < omp_get_max_threads(); ++t) generators.emplace_back(t);
    std::vector<Person> people(count), sorted(count);
    for (int i = 0; i < count; ++i) people[i] = {generators[0].real(0, size), generators[0].real(0, size), i % 100 ? Well : Ill};
    std::vector<int> start(side * side + 2);
    auto bin = [&](double at) { return std::min(int(at * (side / size)), side - 1); };
    auto gap = [&](double d) { return d > size / 2 ? d - size : d < -size / 2 ? d + size : d; };
    auto inside = [&](double at) { return at < 0 ? at + size : at >= size ? at - size : at; };

    for (int day = 0; day < days; ++day) {
        std::fill(start.begin(), start.end(), 0);
        for (const Person &p : people) ++start[bin(p.x) * side + bin(p.y) + 2];
        std::partial_sum(start.begin(), start.end(), start.begin());
        for (const Person &p : people) sorted[start[bin(p.x) * side + bin(p.y) + 1]++] = p;
#pragma omp parallel
        {
            Rng r = generators[omp_get_thread_num()];
            std::vector<int> infected;
#pragma omp for schedule(static)
            for (int i = 0; i < count; ++i) {
                Person p = sorted[i];
                for (int a = -1; p.state == Ill && a <= 1; ++a)
                    for (int b = -1; b <= 1; ++b) {
                        const int cell = (bin(p.x) + a + side) % side * side + (bin(p.y) + b + side) % side;
                        for (int k = start[cell]; k < start[cell + 1]; ++k) {
                            const double dx = gap(sorted[k].x - p.x), dy = gap(sorted[k].y - p.y);
                            if (sorted[k].state == Well && dx * dx + dy * dy <= reach * reach && r.unit() < 0.05) infected.push_back(k);
                        }
                    }
                if (p.state == Ill && r.unit() < 0.1) p.state = Recovered;
                people[i] = {inside(p.x + r.real(-1, 1)), inside(p.y + r.real(-1, 1)), p.state};
            }
#pragma omp critical
            for (int k : infected) people[k].state = Ill;
            generators[omp_get_thread_num()] = r;
        }
    }
    printf("state=Recovered %.9g\n", (double)std::count_if(people.begin(), people.end(), [](const Person &p) { return p.state == Recovered; }) / count);
}
