// As models/probation.scenario, a person at a time, until they settle.
#include <cmath>
#include <cstdio>
#include <cstdlib>
#include <omp.h>
#include <vector>

#include "distributions.h"

enum Status { Supervised, Free, Jailed };

int main(int, char **argv) {
    const int months = atoi(argv[1]);
    const long people = atol(argv[2]);
    std::vector<double> discount(months + 1);
    for (int month = 1; month <= months; ++month) discount[month] = std::pow(1.003, -month);
    const Ziggurat normal;

    double harm = 0, supervision = 0, courts = 0, prisons = 0;
    long offences = 0;
#pragma omp parallel reduction(+ : harm, supervision, courts, prisons, offences)
    {
        Rng r(omp_get_thread_num());
#pragma omp for schedule(static)
        for (long person = 0; person < people; ++person) {
            const double kind = r.unit(), risk = kind < 0.5 ? 0.005 : kind < 0.85 ? 0.015 : 0.04;
            const double supervised_risk = 0.7 * risk, any_change = risk + (1 - risk) * 0.012;
            Status status = Supervised;
            for (int month = 1, months_left = 18; month <= months; ++month) {
                if (status == Jailed) {
                    prisons += discount[month];
                    if (--months_left == 0) status = Supervised, months_left = 18;
                    continue;
                }
                const double u = r.unit();
                if (status == Supervised) {
                    supervision += discount[month];
                    if (u >= supervised_risk) {
                        if (--months_left == 0) status = Free;
                        continue;
                    }
                } else if (u >= any_change) continue;
                else if (u >= risk) break;
                ++offences, courts += discount[month];
                harm += discount[month] * std::exp(7.5 + normal(r));
                if (status == Supervised || r.unit() < 0.4) status = Jailed, months_left = 1 + (int)weibull_draw(r, 1.3, 10);
            }
        }
    }
    printf("offences %.9g\nharm %.9g\n", (double)offences / people, harm / people);
    printf("supervision %.9g\ncourts %.9g\nprisons %.9g\n", 300 * supervision, 3000 * courts, 3500 * prisons);
}
