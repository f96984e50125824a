// As models/untimed/inventory.scenario, an object at a time.
#include <algorithm>
#include <cmath>
#include <cstdio>
#include <cstdlib>
#include <omp.h>

#include "../distributions.h"

int main(int, char **argv) {
    const int days = atoi(argv[1]);
    const long size = atol(argv[2]);
    const double footfall[] = {0.8, 0.8, 0.9, 1, 1.2, 1.5, 0.8};

    double profit = 0;
    long lost_sales = 0, deliveries = 0;
#pragma omp parallel reduction(+ : profit, lost_sales, deliveries)
    {
        Rng r(omp_get_thread_num());
#pragma omp for
        for (long i = 0; i < size; ++i) {
            const double usual_demand = r.real(1, 6);
            const int reorder_point = std::ceil(5 * usual_demand), full_shelf = std::ceil(14 * usual_demand);
            double mean[7], none[7];
            for (int d = 0; d < 7; ++d) mean[d] = usual_demand * footfall[d], none[d] = std::exp(-mean[d]);
            int stock = full_shelf, on_order = 0, due = 0;
            for (int day = 1; day <= days; ++day) {
                if (day == due) stock += on_order, on_order = 0, ++deliveries;
                const int weekday = (day - 1) % 7;
                const int demand = poisson_draw(r, mean[weekday], none[weekday]), sold = std::min(demand, stock);
                stock -= sold;
                lost_sales += demand - sold;
                profit += 6.0 * sold - 0.02 * stock;
                if (r.unit() < 0.001) stock = 0;
                if (on_order == 0 && stock <= reorder_point) {
                    const double u = r.unit();
                    on_order = full_shelf - stock;
                    due = day + (u < 0.6 ? 2 : u < 0.9 ? 4 : 7);
                    profit -= 12 + 3.5 * on_order;
                }
            }
        }
    }
    printf("profit %.9g\nlost_sales %.9g\ndeliveries %ld\n", profit / size, (double)lost_sales / size, deliveries);
}
