// As examples/households.scenario: households GENERATIONS HOUSEHOLDS. Prints each generation's means.
#include <cstdio>
#include <cstdlib>
#include <omp.h>
#include <vector>

#include "rng.h"

enum State : uint8_t { Susceptible, Infectious, Recovered };

int main(int, char **argv) {
    const int generations = atoi(argv[1]), households = atoi(argv[2]);
    volatile int size_setting = 4;
    const int size = size_setting, people = households * size;
    Rng setup(99);
    std::vector<State> states(people, Susceptible);
    // A household's members are those from its start up to the next's.
    std::vector<int> home(people), start(households + 1), cases(households);
    for (int h = 0; h < households; ++h) {
        start[h + 1] = start[h] + size;
        for (int i = start[h]; i < start[h + 1]; ++i) home[i] = h;
        if (setup.unit() < 0.001) states[start[h]] = Infectious;
    }
    std::vector<Rng> generators;
    for (int t = 0; t < omp_get_max_threads(); ++t) generators.emplace_back(t);

    for (int generation = 1; generation <= generations; ++generation) {
        long total = 0, infectious = 0, recovered = 0;
#pragma omp parallel reduction(+ : total, infectious, recovered)
        {
#pragma omp for schedule(static)
            for (int h = 0; h < households; ++h) {
                int ill = 0;
                for (int i = start[h]; i < start[h + 1]; ++i) ill += states[i] != Susceptible;
                total += cases[h] = ill;
            }
            Rng r = generators[omp_get_thread_num()];
            std::vector<std::pair<int, State>> changes;
            auto expose = [&](int i) { if (states[i] == Susceptible) changes.emplace_back(i, Infectious); };
#pragma omp for schedule(static)
            for (int i = 0; i < people; ++i) {
                if (states[i] != Infectious) continue;
                for (int other = start[home[i]]; other < start[home[i] + 1]; ++other)
                    if (r.unit() < 0.3) expose(other);
                if (r.unit() < 0.7) expose(r.whole(0, people - 1));
                changes.emplace_back(i, Recovered);
            }
#pragma omp critical
            for (auto [i, state] : changes) states[i] = state;
#pragma omp barrier
#pragma omp for schedule(static)
            for (int i = 0; i < people; ++i) infectious += states[i] == Infectious, recovered += states[i] == Recovered;
            generators[omp_get_thread_num()] = r;
        }
        printf("cases %.9g\nstate=Infectious %.9g\nstate=Recovered %.9g\n", (double)total / households, (double)infectious / people, (double)recovered / people);
    }
}
