// As models/rumour.scenario: rumour DAYS PEOPLE SIZE. Each day it counts those who know in every cell.
#include <algorithm>
#include <cstdio>
#include <cstdlib>
#include <omp.h>
#include <vector>

#include "rng.h"

struct Person { int x, y; bool knows; };

int main(int, char **argv) {
    const int days = atoi(argv[1]), count = atoi(argv[2]), size = atoi(argv[3]);
    Rng setup(99);
    std::vector<Person> people(count);
    for (int i = 0; i < count; ++i) people[i] = {(int)setup.whole(0, size - 1), (int)setup.whole(0, size - 1), i % 20 == 0};
    std::vector<int> tellers(size * size);
    std::vector<Rng> generators;
    for (int t = 0; t < omp_get_max_threads(); ++t) generators.emplace_back(t);
    auto wrap = [&](int at) { return at < 0 ? at + size : at >= size ? at - size : at; };

    for (int day = 0; day < days; ++day) {
        std::fill(tellers.begin(), tellers.end(), 0);
        for (const Person &p : people) tellers[p.x * size + p.y] += p.knows;
#pragma omp parallel
        {
            Rng r = generators[omp_get_thread_num()];
#pragma omp for schedule(static)
            for (int i = 0; i < count; ++i) {
                Person &p = people[i];
                if (p.knows) p.knows = r.unit() >= 0.05;
                else {
                    int near = 0;
                    for (int a = -1; a <= 1; ++a)
                        for (int b = -1; b <= 1; ++b) near += tellers[wrap(p.x + a) * size + wrap(p.y + b)];
                    p.knows = r.unit() < 0.2 * near;
                }
                int way = r.whole(0, 7);
                way += way >= 4;
                p.x = wrap(p.x + way / 3 - 1), p.y = wrap(p.y + way % 3 - 1);
            }
            generators[omp_get_thread_num()] = r;
        }
    }
    printf("knows %.9g\n", (double)std::count_if(people.begin(), people.end(), [](const Person &p) { return p.knows; }) / count);
}
