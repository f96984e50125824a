// As models/search.scenario, a shopper at a time.
#include <cstdio>
#include <cstdlib>
#include <omp.h>

#include "rng.h"

int main(int, char **argv) {
    const int weeks = atoi(argv[1]);
    const long shoppers = atol(argv[2]);
    long visits = 0;
    double spent = 0;
#pragma omp parallel reduction(+ : visits, spent)
    {
        Rng r(omp_get_thread_num());
#pragma omp for schedule(static)
        for (long shopper = 0; shopper < shoppers; ++shopper) {
            const double limit = r.real(60, 85);
            for (int week = 0; week < weeks; ++week) {
                double price;
                do price = r.real(50, 100), ++visits;
                while (price > limit);
                spent += price;
            }
        }
    }
    printf("visits %.9g\nspent %.9g\n", (double)visits / shoppers, spent / shoppers);
}
