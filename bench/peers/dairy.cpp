// As models/dairy.scenario, a stall at a time. Soundness is worked out only when it changes.
#include <cmath>
#include <cstdio>
#include <cstdlib>
#include <omp.h>

#include "distributions.h"

int main(int, char **argv) {
    const int months = atoi(argv[1]);
    const long stalls = atol(argv[2]);
    const double lactation[] = {900, 1100, 1050, 980, 900, 820, 740, 660, 580, 500, 0, 0};
    double rate[12], none[12];
    for (int month = 0; month < 12; ++month) rate[month] = month < 3 ? 0.05 : 0.025, none[month] = std::exp(-rate[month]);
    const Ziggurat normal;

    double profits = 0;
    long replacements = 0;
#pragma omp parallel reduction(+ : profits, replacements)
    {
        Rng r(omp_get_thread_num());
#pragma omp for schedule(static)
        for (long stall = 0; stall < stalls; ++stall) {
            double merit = r.real(0.8, 1.2), soundness = 1, profit = -190.0 * months;
            int month_in_milk = r.whole(0, 11), calvings = r.whole(1, 4), cases[4] = {};
            for (int month = 1; month <= months; ++month) {
                for (int n = poisson_draw(r, rate[month_in_milk], none[month_in_milk]); n > 0; --n) {
                    if (++cases[r.whole(0, 3)] == 2) soundness -= 0.15;
                    profit -= gamma_draw(r, normal, 3, 90);
                }
                profit += 0.4 * merit * soundness * lactation[month_in_milk];
                if (++month_in_milk < 12) continue;
                if (r.unit() * (1 + std::exp(4.5 * merit * soundness - 2 - 0.45 * calvings)) < 1) {
                    profit -= 1600, ++replacements;
                    merit = r.real(0.8, 1.2), soundness = 1, calvings = 0;
                    for (int &count : cases) count = 0;
                }
                month_in_milk = 0, ++calvings;
            }
            profits += profit;
        }
    }
    printf("profit %.9g\nreplacements %.9g\n", profits / stalls, (double)replacements / stalls);
}
