// As models/customers.scenario, a month at a time, counting the subscribers in the same pass that changes them.
#include <cmath>
#include <cstdio>
#include <cstdlib>
#include <omp.h>
#include <vector>

#include "distributions.h"

enum Status : uint8_t { Prospect, Subscriber, Lapsed };

struct Household {
    double loyalty, trouble, no_trouble;
    int tenure;
};

int main(int, char **argv) {
    const int months = atoi(argv[1]);
    const long size = atol(argv[2]);
    // Only subscribers need more than their status.
    Status *const statuses = new Status[size];
    Household *const households = new Household[size];
    const Ziggurat normal;
    std::vector<Rng> generators;
    for (int t = 0; t < omp_get_max_threads(); ++t) generators.emplace_back(t);

    long subscribers = 0, cancellations = 0;
    double revenue = 0;
#pragma omp parallel reduction(+ : subscribers)
    {
        Rng r = generators[omp_get_thread_num()];
#pragma omp for schedule(static)
        for (long i = 0; i < size; ++i) {
            statuses[i] = r.unit() < 0.05 ? Subscriber : Prospect;
            subscribers += statuses[i] == Subscriber;
            const double trouble = r.real(0.05, 0.3);
            households[i] = {0.7 * normal(r), trouble, std::exp(-trouble), 0};
        }
        generators[omp_get_thread_num()] = r;
    }
    for (int month = 1; month <= months; ++month) {
        const double share = (double)subscribers / size, pull = 0.01 + 0.12 * share;
        long joined = 0, left = 0, complaints = 0;
#pragma omp parallel reduction(+ : joined, left, complaints)
        {
            Rng r = generators[omp_get_thread_num()];
            const double joining[] = {pull, 0, 0.3 * pull}, base = 2.8 - 1.2 * share;
#pragma omp for schedule(static)
            for (long i = 0; i < size; ++i) {
                Household &h = households[i];
                if (statuses[i] == Subscriber) {
                    const int made = poisson_draw(r, h.trouble, h.no_trouble);
                    complaints += made, ++h.tenure;
                    if (r.unit() * (1 + std::exp(base + h.loyalty + 0.03 * h.tenure - 0.9 * made)) < 1) statuses[i] = Lapsed, ++left;
                } else if (r.unit() < joining[statuses[i]])
                    statuses[i] = Subscriber, h.tenure = 0, ++joined;
            }
            generators[omp_get_thread_num()] = r;
        }
        revenue += 12.0 * subscribers - 4.0 * complaints;
        subscribers += joined - left, cancellations += left;
    }
    printf("revenue %.9g\ncancellations %ld\n", revenue / size, cancellations);
}
