// As models/kidney.scenario, a patient at a time, until death.
#include <cmath>
#include <cstdio>
#include <cstdlib>
#include <omp.h>
#include <vector>

#include "distributions.h"

enum State { Chronic, Dialysis, Transplanted };

int main(int, char **argv) {
    const int years = atoi(argv[1]);
    const long patients = atol(argv[2]);
    const double yearly_cost[] = {1200, 32000, 6000}, utility[] = {0.8, 0.56, 0.76};
    const double hazard[] = {0.012, 0.012 * 3, 0.012 * 1.4};
    std::vector<double> discount(years + 1);
    for (int year = 1; year <= years; ++year) discount[year] = std::pow(1.035, -year);
    const Ziggurat normal;

    double cost = 0, qalys = 0;
    long dialysis_years = 0;
#pragma omp parallel reduction(+ : cost, qalys, dialysis_years)
    {
        Rng r(omp_get_thread_num());
#pragma omp for schedule(static)
        for (long patient = 0; patient < patients; ++patient) {
            State state = Chronic;
            int age = r.whole(45, 80);
            const bool diabetic = r.unit() < 0.35;
            const double diabetes_score = diabetic ? 0.45 : 0, decline = std::exp((diabetic ? 0.9 : 0.3) + 0.5 * normal(r));
            double egfr = r.real(30, 60);
            for (int year = 1; year <= years; ++year, ++age) {
                cost += discount[year] * yearly_cost[state];
                qalys += discount[year] * utility[state];
                double score = 0.075 * (age - 60) + diabetes_score;
                if (state == Chronic) score += 0.02 * (60 - egfr);
                if (r.unit() < 1 - std::exp(-hazard[state] * std::exp(score))) break;
                if (state == Chronic) {
                    egfr -= decline + 1.5 * normal(r);
                    if (r.unit() < 0.03) egfr *= r.real(0.7, 0.95), cost += discount[year] * 7500;
                    if (egfr < 10) state = Dialysis;
                } else if (state == Dialysis) {
                    ++dialysis_years;
                    if (age < 75 && r.unit() < 0.12) state = Transplanted, cost += discount[year] * 20000;
                } else if (r.unit() < 0.04) state = Dialysis;
            }
        }
    }
    printf("cost %.9g\nqalys %.9g\n", cost / patients, qalys / patients);
    printf("dialysis_years %.9g\n", (double)dialysis_years / patients);
}
