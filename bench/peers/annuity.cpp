// As models/annuity.scenario, a life at a time.
#include <cmath>
#include <cstdio>
#include <cstdlib>
#include <omp.h>
#include <vector>

#include "rng.h"

int main(int, char **argv) {
    const int horizon = atoi(argv[1]);
    const long lives = atol(argv[2]);
    double mortality[2][171];
    for (int age = 0; age <= 170; ++age) mortality[1][age] = 1.5 * (mortality[0][age] = 0.00003 * std::pow(1.1, age));
    std::vector<double> discount(horizon + 1);
    for (int year = 1; year <= horizon; ++year) discount[year] = std::exp(-0.02 * year);

    double paid = 0;
    long years = 0;
#pragma omp parallel reduction(+ : paid, years) firstprivate(horizon, discount)
    {
        Rng r(omp_get_thread_num());
#pragma omp for schedule(static)
        for (long life = 0; life < lives; ++life) {
            const double *table = mortality[r.unit() < 0.5], risk = r.unit() < 0.2 ? 2 : 1, pension = r.real(5000, 40000);
            for (int year = 1, age = r.whole(20, 70); year <= horizon && r.unit() >= table[age] * risk; ++year, ++age, ++years)
                if (age >= 65) paid += pension * discount[year];
        }
    }
    printf("paid %.9g\nyears %.9g\n", paid / lives, (double)years / lives);
}
