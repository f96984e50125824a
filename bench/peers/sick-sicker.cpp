// As models/sick-sicker.scenario. Each person goes through all their years at once, and stops at death.
#include <cmath>
#include <cstdio>
#include <cstdlib>
#include <omp.h>
#include <vector>

#include "rng.h"

enum State { Healthy, Sick, Sicker, Dead };

int main(int, char **argv) {
    const int years = atoi(argv[1]);
    const long people = atol(argv[2]);
    const double die_sick = 1 - std::pow(0.995, 3), die_sicker = 1 - std::pow(0.995, 10);
    const double yearly_cost[] = {2000, 4000, 15000}, quality[] = {1, 0.75, 0.5};
    std::vector<double> discount(years + 1);
    for (int year = 0; year <= years; ++year) discount[year] = std::pow(1.03, -year);

    double costs = 0, qalys = 0;
#pragma omp parallel reduction(+ : costs, qalys)
    {
        Rng r(omp_get_thread_num());
#pragma omp for schedule(static)
        for (long person = 0; person < people; ++person) {
            State state = Healthy;
            double cost = 2000, qaly = 1;
            for (int year = 1; year <= years; ++year) {
                double u = r.unit();
                if (state == Healthy) state = u < 0.845 ? Healthy : u < 0.995 ? Sick : Dead;
                else if (state == Sick) state = u < 0.5 ? Healthy : u < 0.895 - die_sick ? Sick : u < 1 - die_sick ? Sicker : Dead;
                else state = u < 1 - die_sicker ? Sicker : Dead;
                if (state == Dead) break;
                cost += discount[year] * yearly_cost[state];
                qaly += discount[year] * quality[state];
            }
            costs += cost, qalys += qaly;
        }
    }
    printf("cost %.9g\nqalys %.9g\n", costs / people, qalys / people);
}
