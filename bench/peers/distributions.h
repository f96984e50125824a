// Draws from the distributions that several peers need.
#pragma once
#include <cmath>

#include "rng.h"

// Normal draws, by Marsaglia and Tsang's ziggurat.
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

// Marsaglia and Tsang's squeeze, for a shape of 1 or more.
inline double gamma_draw(Rng &r, const Ziggurat &normal, double shape, double scale) {
    const double d = shape - 1.0 / 3, c = 1 / std::sqrt(9 * d);
    for (;;) {
        const double z = normal(r), root = 1 + c * z, v = root * root * root;
        if (v <= 0) continue;
        const double u = r.unit(), square = z * z;
        if (u < 1 - 0.0331 * square * square || std::log(u) < 0.5 * square + d * (1 - v + std::log(v))) return d * v * scale;
    }
}

inline double weibull_draw(Rng &r, double shape, double scale) { return scale * std::pow(-std::log(1 - r.unit()), 1 / shape); }

// By inversion, for a small mean. The caller works out `none`, which is exp(-mean), as seldom as it can.
inline int poisson_draw(Rng &r, double mean, double none) {
    int count = 0;
    for (double u = r.unit(), term = none; u > term && term > 0; term *= mean / ++count) u -= term;
    return count;
}
