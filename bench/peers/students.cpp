// As models/students.scenario, a student at a time, until they graduate or drop out.
// The chance of passing is worked out only when it changes.
#include <algorithm>
#include <cmath>
#include <cstdio>
#include <cstdlib>
#include <omp.h>

#include "distributions.h"

int main(int, char **argv) {
    const int semesters = atoi(argv[1]);
    const long students = atol(argv[2]);
    constexpr int NEEDED = 24;
    const double ease[3][3] = {{2.0, 2.3, 2.6}, {1.5, 1.8, 2.2}, {1.1, 1.5, 2.0}};
    const double gives_up[] = {0.008, 0.025, 0.08, 0.2, 0.4};
    const Ziggurat normal;

    double fees = 0;
    long all_passed = 0, graduates = 0, dropouts = 0;
#pragma omp parallel reduction(+ : fees, all_passed, graduates, dropouts)
    {
        Rng r(omp_get_thread_num());
#pragma omp for schedule(static)
        for (long student = 0; student < students; ++student) {
            const double u = r.unit(), ability = 0.9 * normal(r);
            const int subject = (u >= 0.45) + (u >= 0.8), load = r.unit() < 0.8 ? 4 : 2;
            int passed = 0, stage = -1;
            double pass_chance = 0;
            bool on_leave = false;
            for (int semester = 1; semester <= semesters; ++semester) {
                if (on_leave) {
                    if (r.unit() < 0.5) on_leave = false;
                    else if (r.unit() < 0.3) {
                        ++dropouts;
                        break;
                    }
                    continue;
                }
                if (stage != 3 * passed / NEEDED) {
                    stage = 3 * passed / NEEDED;
                    const double odds = std::exp(ability + ease[subject][stage]);
                    pass_chance = odds / (1 + odds);
                }
                const int taken = std::min(load, NEEDED - passed);
                int passes = 0;
                for (int module = 0; module < taken; ++module) passes += r.unit() < pass_chance;
                passed += passes, fees += 1150.0 * taken;
                if (passed == NEEDED) {
                    ++graduates;
                    break;
                }
                if (r.unit() < gives_up[taken - passes]) {
                    ++dropouts;
                    break;
                }
                on_leave = r.unit() < 0.025;
            }
            all_passed += passed;
        }
    }
    printf("passed %.9g\nfees %.9g\n", (double)all_passed / students, fees / students);
    printf("graduates %ld\ndropouts %ld\n", graduates, dropouts);
}
