// As models/credit.scenario, a loan at a time, until it closes.
#include <cmath>
#include <cstdio>
#include <cstdlib>
#include <omp.h>
#include <vector>

#include "distributions.h"
#include "hook.h"

int main(int, char **argv) {
    const int months = atoi(argv[1]);
    const long loans = atol(argv[2]);
    double migration[4][4] = {{0.985, 0.012, 0.003, 0}, {0.01, 0.97, 0.015, 0.005}, {0.002, 0.018, 0.955, 0.025}, {0, 0.005, 0.035, 0.96}};
    const double log_odds[] = {-9, -7.8, -6.6, -5.2}, margin[] = {0.001, 0.0015, 0.0025, 0.004};
    for (auto &row : migration)
        for (int k = 1; k < 4; ++k) row[k] += row[k - 1];
    std::vector<double> economy(months + 1);
    for (int month = 1; month <= months; ++month) economy[month] = 0.9 * economy[month - 1] + hook_unit(month) - 0.5;
    const Ziggurat normal;

    double income = 0, losses = 0;
    long defaults[4] = {};
#pragma omp parallel reduction(+ : income, losses, defaults[:4])
    {
        Rng r(omp_get_thread_num());
#pragma omp for schedule(static)
        for (long loan = 0; loan < loans; ++loan) {
            const double start = r.unit();
            int rating = (start >= 0.3) + (start >= 0.65) + (start >= 0.9);
            double balance = r.real(5000, 50000), earned = 0;
            const double exposure = 1.5 / (balance * r.real(0.8, 1.6)), instalment = balance / 84;
            for (int month = 1; month <= months; ++month) {
                const double u = r.unit(), *row = migration[rating];
                for (rating = 0; rating < 3 && u >= row[rating];) ++rating;
                if (r.unit() * (1 + std::exp(0.8 * economy[month] - log_odds[rating] - exposure * balance)) < 1) {
                    const double lost = gamma_draw(r, normal, 2, 1), recovered = gamma_draw(r, normal, 3, 1);
                    ++defaults[rating], losses += balance * lost / (lost + recovered);
                    break;
                }
                earned += balance * margin[rating];
                balance -= instalment;
                if (balance < 1 || r.unit() < 0.006) break;
            }
            income += earned;
        }
    }
    printf("income %.9g\nlosses %.9g\n", income / loans, losses);
    printf("good_defaults %ld\npoor_defaults %ld\n", defaults[0] + defaults[1], defaults[2] + defaults[3]);
}
