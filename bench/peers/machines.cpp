// As models/machines.scenario, a pump at a time.
#include <algorithm>
#include <cstdio>
#include <cstdlib>
#include <omp.h>

#include "distributions.h"

int main(int, char **argv) {
    const int weeks = atoi(argv[1]);
    const long pumps = atol(argv[2]);
    constexpr int PARTS = 3;
    const double shape[] = {1.5, 2.5, 3.5}, typical_life[] = {150, 220, 400}, part_price[] = {120, 450, 1800};
    const Ziggurat normal;

    double cost = 0;
    long failures = 0;
#pragma omp parallel reduction(+ : cost, failures)
    {
        Rng r(omp_get_thread_num());
#pragma omp for schedule(static)
        for (long pump = 0; pump < pumps; ++pump) {
            const double duty = r.real(0.6, 1.3);
            double wear[PARTS], life[PARTS];
            const auto fit = [&](int part) { wear[part] = 0, life[part] = weibull_draw(r, shape[part], typical_life[part]); };
            for (int part = 0; part < PARTS; ++part) fit(part);
            for (int week = 1; week <= weeks; ++week) {
                const double load = std::max(0.0, duty + 0.25 * normal(r));
                const bool serviced = week % 26 == 0;
#pragma GCC unroll 3
                for (int part = 0; part < PARTS; ++part) {
                    wear[part] += load;
                    if (wear[part] > life[part]) {
                        ++failures, cost += part_price[part] + gamma_draw(r, normal, 2, 900);
                        fit(part);
                    } else if (serviced && wear[part] > 0.8 * typical_life[part]) {
                        cost += part_price[part];
                        fit(part);
                    }
                }
            }
        }
    }
    printf("failures %.9g\ncost %.9g\n", (double)failures / pumps, cost / pumps);
}
