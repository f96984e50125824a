// As models/claims.scenario, a policy at a time.
#include <algorithm>
#include <cmath>
#include <cstdio>
#include <cstdlib>
#include <omp.h>

#include "rng.h"

int main(int, char **argv) {
    const int months = atoi(argv[1]);
    const long policies = atol(argv[2]);
    double paid = 0;
    long claims = 0;
#pragma omp parallel reduction(+ : paid, claims) firstprivate(months)
    {
        Rng r(omp_get_thread_num());
#pragma omp for schedule(static)
        for (long policy = 0; policy < policies; ++policy) {
            const double rate = -0.01 * std::log((1 - r.unit()) * (1 - r.unit())), excess = r.real(100, 500);
            const double limits[] = {std::exp(-rate), std::exp(-1.5 * rate)};
            for (int month = 1; month <= months; ++month)
                for (double p = r.unit(); p > limits[month % 12 < 3]; p *= r.unit(), ++claims) {
                    const double z = std::sqrt(-2 * std::log(1 - r.unit())) * std::cos(2 * M_PI * r.unit());
                    paid += std::max(0.0, std::exp(7 + 1.2 * z) - excess);
                }
        }
    }
    printf("claims %.9g\npaid %.9g\n", (double)claims / policies, paid / policies);
}
