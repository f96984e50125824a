// As models/takings.scenario, a traveller at a time.
#include <cstdio>
#include <cstdlib>
#include <omp.h>

#include "rng.h"

int main(int, char **argv) {
    const int days = atoi(argv[1]);
    const long travellers = atol(argv[2]);
    double takings = 0;
    long tickets = 0;
#pragma omp parallel reduction(+ : takings, tickets) firstprivate(days)
    {
        Rng r(omp_get_thread_num());
#pragma omp for schedule(static)
        for (long traveller = 0; traveller < travellers; ++traveller) {
            const double car = r.real(20, 90), p = r.real(0.3, 1) * car / (car + 40);
            for (int day = 1; day <= days; ++day)
                if (day % 7 < 5 && r.unit() < p) takings += 40, ++tickets;
        }
    }
    printf("takings %.9g\ntickets %ld\n", takings, tickets);
}
