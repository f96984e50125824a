// As models/shoppers.scenario: shoppers WEEKS SHOPPERS SHOPS SIZE. The shops are kept in the order of their bins.
#include <algorithm>
#include <cmath>
#include <cstdio>
#include <cstdlib>
#include <numeric>
#include <vector>

#include "rng.h"

struct Shop { double x, y, price; };
struct Shopper { double x, y, spent; };

int main(int, char **argv) {
    const int weeks = atoi(argv[1]), count = atoi(argv[2]), shop_count = atoi(argv[3]);
    const double size = atof(argv[4]), range = 20;
    const int side = size / range;
    Rng r(1);
    std::vector<Shopper> shoppers(count);
    for (Shopper &p : shoppers) p = {r.real(0, size), r.real(0, size), 0};
    std::vector<Shop> shops(shop_count);
    for (Shop &s : shops) s = {r.real(0, size), r.real(0, size), r.real(8, 12)};
    auto bin = [&](double at) { return std::min(int(at * (side / size)), side - 1); };
    auto cell = [&](const Shop &s) { return bin(s.x) * side + bin(s.y); };
    std::ranges::sort(shops, {}, cell);
    std::vector<int> start(side * side + 1), sales(shop_count);
    for (const Shop &s : shops) ++start[cell(s) + 1];
    std::partial_sum(start.begin(), start.end(), start.begin());

    int *sold = sales.data();
    for (int week = 0; week < weeks; ++week) {
#pragma omp parallel for reduction(+ : sold[:shop_count])
        for (int i = 0; i < count; ++i) {
            Shopper &p = shoppers[i];
            const int column = bin(p.x), low = std::max(bin(p.y) - 1, 0), high = std::min(bin(p.y) + 2, side);
            int best = -1;
            double least = INFINITY;
            for (int a = std::max(column - 1, 0); a < std::min(column + 2, side); ++a)
                for (int k = start[a * side + low]; k < start[a * side + high]; ++k) {
                    const double dx = shops[k].x - p.x, dy = shops[k].y - p.y, squared = dx * dx + dy * dy;
                    if (squared > range * range) continue;
                    const double cost = shops[k].price + 0.2 * std::sqrt(squared);
                    if (cost < least) least = cost, best = k;
                }
            if (best >= 0) ++sold[best], p.spent += shops[best].price;
        }
        for (int k = 0; k < shop_count; ++k) shops[k].price *= sold[k] > 30 ? 1.02 : 0.98, sold[k] = 0;
    }
    double spent = 0;
    for (const Shopper &p : shoppers) spent += p.spent;
    printf("spent %.9g\n", spent / count);
}
