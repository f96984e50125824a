// As models/brownian.scenario, a path at a time, with normal draws by Marsaglia and Tsang's ziggurat.
#include <cmath>
#include <cstdio>
#include <cstdlib>
#include <omp.h>

#include "rng.h"

struct Ziggurat {
    static constexpr int LAYERS = 256;
    static constexpr double TAIL = 3.654152885361009, AREA = 0.00492867323399;
    double edge[LAYERS + 1];

    static double density(double x) { return std::exp(-0.5 * x * x); }

    Ziggurat() {
        edge[0] = AREA / density(TAIL), edge[1] = TAIL, edge[LAYERS] = 0;
        for (int i = 2; i < LAYERS; ++i) edge[i] = std::sqrt(-2 * std::log(AREA / edge[i - 1] + density(edge[i - 1])));
    }

    double operator()(Rng &r) const {
        for (;;) {
            uint64_t bits = r.next();
            int layer = bits >> 3 & (LAYERS - 1);
            double x = ((int64_t)bits >> 11) * 0x1p-52 * edge[layer];
            if (std::abs(x) < edge[layer + 1]) return x;
            while (layer == 0) {
                double beyond = -std::log(1 - r.unit()) / TAIL;
                if (-2 * std::log(1 - r.unit()) > beyond * beyond) return std::copysign(TAIL + beyond, x);
            }
            if (r.real(density(edge[layer]), density(edge[layer + 1])) < density(x)) return x;
        }
    }
};

int main(int, char **argv) {
    const int days = atoi(argv[1]);
    const long paths = atol(argv[2]);
    const double drift = 0.03 / 252, shock = 0.2 / std::sqrt(252.0);
    const Ziggurat normal;
    double total = 0;
#pragma omp parallel reduction(+ : total)
    {
        Rng r(omp_get_thread_num());
#pragma omp for schedule(static)
        for (long path = 0; path < paths; ++path) {
            double price = 100;
            for (int day = 0; day < days; ++day) price *= std::exp(drift + shock * normal(r));
            total += price;
        }
    }
    printf("price %.9g\n", total / paths);
}
