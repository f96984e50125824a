// As models/screening.scenario, a person at a time, until death.
#include <algorithm>
#include <cmath>
#include <cstdio>
#include <cstdlib>
#include <omp.h>
#include <vector>

#include "distributions.h"

enum State { Healthy, Polyp, Hidden, Treated };

struct Age {
    double mortality, onset;
    bool invited;
};

int main(int, char **argv) {
    const int years = atoi(argv[1]);
    const long people = atol(argv[2]);
    const double mortality[] = {0.002, 0.005, 0.012, 0.03, 0.09, 0.25}, onset[] = {0.004, 0.008, 0.013, 0.017, 0.018, 0.018};
    std::vector<Age> ages(50 + years);
    for (int age = 0; age < 50 + years; ++age) {
        const int band = std::clamp(age / 10 - 4, 0, 5);
        ages[age] = {mortality[band], onset[band], age >= 50 && age <= 74 && age % 2 == 0};
    }
    std::vector<double> discount(years + 1);
    for (int year = 1; year <= years; ++year) discount[year] = std::pow(1.035, -year);
    const Ziggurat normal;

    double costs = 0, qalys = 0;
#pragma omp parallel reduction(+ : costs, qalys)
    {
        Rng r(omp_get_thread_num());
#pragma omp for schedule(static)
        for (long person = 0; person < people; ++person) {
            State state = Healthy;
            const Age *age = &ages[r.whole(40, 49)];
            const double uptake = r.real(0.3, 0.9);
            double cost = 0, qaly = 0;
            for (int year = 1; year <= years && r.unit() >= age->mortality; ++year, ++age) {
                const double u = r.unit(), worth = discount[year];
                const auto treat = [&](double log_price) { state = Treated, cost += worth * std::exp(log_price + 0.6 * normal(r)); };
                if (state == Healthy) {
                    if (u < age->onset) state = Polyp;
                } else if (state == Polyp) state = u < 0.94 ? Polyp : u < 0.98 ? Hidden : Healthy;
                else if (state == Hidden) {
                    if (u < 0.3) treat(10.5);
                } else if (u < 0.08) break;

                if (age->invited && state != Treated) {
                    const bool attends = r.unit() < uptake;  // Too even a chance to branch on.
                    cost += worth * (25 * attends);
                    if (state == Polyp && attends && r.unit() < 0.3 * 0.7) state = Healthy, cost += worth * 900;
                    else if (state == Hidden && attends && r.unit() < 0.7) treat(9.6);
                }
                qaly += worth * (state == Treated ? 0.75 : 1);
            }
            costs += cost, qalys += qaly;
        }
    }
    printf("cost %.9g\nqalys %.9g\n", costs / people, qalys / people);
}
