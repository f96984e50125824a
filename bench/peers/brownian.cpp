// As models/brownian.scenario, a path at a time, with normal draws by Marsaglia and Tsang's ziggurat.
#include <cmath>
#include <cstdio>
#include <cstdlib>
#include <omp.h>

#include "distributions.h"

int main(int, char **argv) {
    const int days = atoi(argv[1]);
    const long paths = atol(argv[2]);
    const double drift = 0.03 / 252, shock = 0.2 / std::sqrt(252.0);
    const Ziggurat normal;
    double total = 0;
#pragma omp parallel reduction(+ : total)
    {
        Rng r(omp_get_thread_num());
#pragma omp for schedule(static)
        for (long path = 0; path < paths; ++path) {
            double price = 100;
            for (int day = 0; day < days; ++day) price *= std::exp(drift + shock * normal(r));
            total += price;
        }
    }
    printf("price %.9g\n", total / paths);
}
