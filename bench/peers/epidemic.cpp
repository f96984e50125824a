// As examples/epidemic.scenario, counting the states in the same pass that changes them.
#include <cmath>
#include <cstdio>
#include <cstdlib>
#include <omp.h>
#include <vector>

#include "rng.h"

enum State : uint8_t { Susceptible, Infected, Recovered };

int main(int, char **argv) {
    const int days = atoi(argv[1]);
    const long people = atol(argv[2]);
    std::vector<State> states(people, Susceptible);
    long infected = 20, recovered = 0;
    std::fill_n(states.begin(), infected, Infected);
    std::vector<Rng> generators;
    for (int t = 0; t < omp_get_max_threads(); ++t) generators.emplace_back(t);

    for (int day = 1; day <= days; ++day) {
        const double risk = 1 - std::exp(-0.4 * infected / people);
        long caught = 0, healed = 0;
#pragma omp parallel reduction(+ : caught, healed)
        {
            Rng r = generators[omp_get_thread_num()];
#pragma omp for schedule(static)
            for (long i = 0; i < people; ++i) {
                if (states[i] == Susceptible) {
                    if (r.unit() < risk) states[i] = Infected, ++caught;
                } else if (states[i] == Infected && r.unit() < 0.2)
                    states[i] = Recovered, ++healed;
            }
            generators[omp_get_thread_num()] = r;
        }
        infected += caught - healed, recovered += healed;
        printf("state=Infected %.9g\nstate=Recovered %.9g\n", (double)infected / people, (double)recovered / people);
    }
}
