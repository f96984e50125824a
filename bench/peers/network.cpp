// As examples/network.scenario: network DAYS PEOPLE. Prints each day's shares.
#include <algorithm>
#include <cstdio>
#include <cstdlib>
#include <numeric>
#include <omp.h>
#include <vector>

#include "rng.h"

enum State : uint8_t { Susceptible, Infected, Recovered };

int main(int, char **argv) {
    const int days = atoi(argv[1]), people = atoi(argv[2]);
    Rng setup(99);
    std::vector<std::pair<int, int>> links(people * 5L);
    std::vector<int> start(people + 2), contacts(2 * links.size());
    for (auto &[a, b] : links) a = setup.whole(0, people - 1), b = setup.whole(0, people - 1), ++start[a + 2], ++start[b + 2];
    std::partial_sum(start.begin(), start.end(), start.begin());
    for (auto [a, b] : links) contacts[start[a + 1]++] = b, contacts[start[b + 1]++] = a;
    std::vector<State> states(people, Susceptible);
    std::fill_n(states.begin(), 100, Infected);
    std::vector<Rng> generators;
    for (int t = 0; t < omp_get_max_threads(); ++t) generators.emplace_back(t);

    for (int day = 1; day <= days; ++day) {
        long infected = 0, recovered = 0;
#pragma omp parallel reduction(+ : infected, recovered)
        {
            Rng r = generators[omp_get_thread_num()];
            std::vector<std::pair<int, State>> changes;
#pragma omp for schedule(static)
            for (int i = 0; i < people; ++i) {
                if (states[i] != Infected) continue;
                for (int k = start[i]; k < start[i + 1]; ++k)
                    if (r.unit() < 0.03 && states[contacts[k]] == Susceptible) changes.emplace_back(contacts[k], Infected);
                if (r.unit() < 0.1) changes.emplace_back(i, Recovered);
            }
#pragma omp critical
            for (auto [i, state] : changes) states[i] = state;
#pragma omp barrier
#pragma omp for schedule(static)
            for (int i = 0; i < people; ++i) infected += states[i] == Infected, recovered += states[i] == Recovered;
            generators[omp_get_thread_num()] = r;
        }
        printf("state=Infected %.9g\nstate=Recovered %.9g\n", (double)infected / people, (double)recovered / people);
    }
}
