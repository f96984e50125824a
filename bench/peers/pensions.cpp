// As models/pensions.scenario, a saver at a time, until death.
#include <algorithm>
#include <cmath>
#include <cstdio>
#include <cstdlib>
#include <omp.h>
#include <vector>

#include "distributions.h"
#include "hook.h"

int main(int, char **argv) {
    const int years = atoi(argv[1]);
    const long savers = atol(argv[2]);
    double mortality[121], equities[121];
    for (int age = 0; age <= 120; ++age) {
        mortality[age] = age == 120 ? 1 : 1 - std::exp(-0.0003 - 0.00002 * std::exp(0.098 * age));
        equities[age] = std::clamp(0.9 - 0.025 * (age - 45), 0.3, 0.9);
    }
    std::vector<double> market(years + 1);
    for (int year = 1; year <= years; ++year) {
        const double u = hook_unit(year);
        market[year] = u < 0.08 ? -0.25 : u < 0.3 ? -0.03 : u < 0.75 ? 0.06 : 0.17;
    }
    const Ziggurat normal;

    double drawn = 0, bequest = 0;
    long lean_years = 0;
#pragma omp parallel reduction(+ : drawn, bequest, lean_years)
    {
        Rng r(omp_get_thread_num());
#pragma omp for schedule(static)
        for (long saver = 0; saver < savers; ++saver) {
            int age = r.whole(25, 60);
            double wage = std::exp(10.4 + 0.45 * normal(r)), pot = 0.08 * wage * (age - 22);
            for (int year = 1; year <= years; ++year, ++age) {
                if (r.unit() < mortality[age]) {
                    bequest += pot;
                    break;
                }
                pot *= 1.01 + equities[age] * (market[year] + 0.05 * normal(r));
                if (age < 67) pot += 0.1 * wage, wage *= 1.012;
                else {
                    const double income = 0.055 * pot;
                    pot -= income, drawn += income, lean_years += income < 9000;
                }
            }
        }
    }
    printf("drawn %.9g\nbequest %.9g\nlean_years %.9g\n", drawn / savers, bequest / savers, (double)lean_years / savers);
}
