// As models/untimed/jobless.scenario, a month at a time, since each month needs the last one's count of the unemployed.
#include <algorithm>
#include <cmath>
#include <cstdio>
#include <cstdlib>
#include <omp.h>
#include <vector>

#include "../distributions.h"

enum Status : uint8_t { Employed, Unemployed, Inactive };

struct Worker {
    double wage;
    int spell;
    uint8_t skill;
    Status status;
};

int main(int, char **argv) {
    const int months = atoi(argv[1]);
    const long size = atol(argv[2]);
    const double usual_wage[] = {1900, 2700, 4000}, layoff[] = {0.02, 0.012, 0.006}, offer[] = {0.26, 0.3, 0.33};
    const Ziggurat normal;
    std::vector<double> stigma(months + 1);
    for (int spell = 0; spell <= months; ++spell) stigma[spell] = std::exp(-0.05 * spell);

    std::vector<long> unemployed(months + 1);
    double earnings = 0, benefits = 0;
    long months_out = 0;
#pragma omp parallel reduction(+ : earnings, benefits, months_out)
    {
        const int thread = omp_get_thread_num(), threads = omp_get_num_threads();
        Rng r(thread);
        std::vector<Worker> workers(size * (thread + 1) / threads - size * thread / threads);
        long own_unemployed = 0;
        for (Worker &w : workers) {
            const double u = r.unit();
            const uint8_t skill = (u >= 0.3) + (u >= 0.75);
            w = {usual_wage[skill] * std::exp(0.3 * normal(r)), 0, skill, r.unit() < 0.95 ? Employed : Unemployed};
            own_unemployed += w.status == Unemployed;
        }
        for (int month = 1; month <= months; ++month) {
#pragma omp atomic
            unemployed[month] += own_unemployed;
#pragma omp barrier
            const double slump = month > 36 && month <= 54 ? 1.8 : 1;
            const double tightness = std::sqrt(0.05 / std::max(0.02, (double)unemployed[month] / size));
            double loses[3], finds[3];
            for (int skill = 0; skill < 3; ++skill) loses[skill] = layoff[skill] * slump, finds[skill] = offer[skill] * tightness;
            for (Worker &w : workers) {
                if (w.status == Employed) {
                    earnings += w.wage;
                    w.wage *= 1.002;
                    if (r.unit() < loses[w.skill]) w.status = Unemployed, w.spell = 0, ++own_unemployed;
                } else if (w.status == Unemployed) {
                    ++w.spell, ++months_out;
                    if (w.spell <= 6) benefits += std::min(0.55 * w.wage, 1800.0);
                    if (r.unit() < finds[w.skill] * stigma[w.spell]) {
                        w.status = Employed, --own_unemployed;
                        w.wage *= r.real(0.9, 1.1) * (w.spell > 6 ? 0.92 : 1);
                    } else if (w.spell > 12 && r.unit() < 0.06) {
                        w.status = Inactive, --own_unemployed;
                    }
                } else if (r.unit() < 0.02) {
                    w.status = Unemployed, w.spell = 6, ++own_unemployed;
                }
            }
        }
    }
    printf("earnings %.9g\nmonths_out %.9g\nbenefits %.9g\n", earnings / size, (double)months_out / size, benefits);
}
