// As models/markov.scenario and markov-filled.scenario, a patient at a time.
#include <cmath>
#include <cstdio>
#include <cstdlib>
#include <omp.h>
#include <vector>

#include "rng.h"

int main(int, char **argv) {
    const int months = atoi(argv[1]);
    const long patients = atol(argv[2]);
    double next[6][6] = {{0.97, 0.02, 0.005, 0, 0, 0.005}, {0.05, 0.85, 0.07, 0.02, 0, 0.01}, {0, 0.05, 0.8, 0.08, 0.05, 0.02},
                         {0, 0, 0.05, 0.85, 0.04, 0.06},   {0.02, 0.03, 0, 0, 0.94, 0.01},    {0, 0, 0, 0, 0, 1}};
    const double price[] = {10, 200, 900, 4000, 150, 0}, quality[] = {1, 0.9, 0.7, 0.4, 0.85, 0};
    for (auto &row : next)
        for (int k = 1; k < 6; ++k) row[k] += row[k - 1];
    std::vector<double> discount(months + 1);
    for (int month = 1; month <= months; ++month) discount[month] = std::pow(1.0025, -month);

    double cost = 0, qalys = 0;
#pragma omp parallel reduction(+ : cost, qalys) firstprivate(months, discount)
    {
        Rng r(omp_get_thread_num());
#pragma omp for schedule(static)
        for (long patient = 0; patient < patients; ++patient)
            for (int month = 1, stage = 0; month <= months && stage != 5; ++month) {
                const double u = r.unit(), *row = next[stage];
                for (stage = 0; stage < 5 && u >= row[stage];) ++stage;
                cost += discount[month] * price[stage], qalys += discount[month] * quality[stage];
            }
    }
    printf("cost %.9g\nqalys %.9g\n", cost / patients, qalys / patients);
}
