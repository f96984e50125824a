// As examples/flocking.scenario: flocking STEPS BIRDS SIZE SIGHT [at-once]. Prints the mean number of birds seen.
#include <algorithm>
#include <cmath>
#include <cstdio>
#include <cstdlib>
#include <numeric>
#include <vector>

#include "rng.h"

struct Bird { double x, y, vx, vy; };

int main(int argc, char **argv) {
    const int steps = atoi(argv[1]), count = atoi(argv[2]);
    const double size = atof(argv[3]), sight = atof(argv[4]);
    const int side = size / sight;  // At least 3.
    Rng r(1);
    std::vector<Bird> birds(count);
    for (Bird &b : birds) b = {r.real(0, size), r.real(0, size), r.real(-1, 1), r.real(-1, 1)};
    auto bin = [&](double at) { return std::min(int(at * (side / size)), side - 1); };
    auto cell = [&](const Bird &b) { return bin(b.x) * side + bin(b.y); };
    auto wrap = [&](double d) { return d > size / 2 ? d - size : d < -size / 2 ? d + size : d; };
    // `each` calls its second argument for every bird of a cell.
    auto fly = [&](const Bird &me, long &total, auto each) {
        double px = 0, py = 0;
        int seen = 0;
        for (int a = -1; a <= 1; ++a)
            for (int b = -1; b <= 1; ++b)
                each((bin(me.x) + a + side) % side * side + (bin(me.y) + b + side) % side, [&](const Bird &other) {
                    const double dx = wrap(other.x - me.x), dy = wrap(other.y - me.y), d2 = dx * dx + dy * dy;
                    if (d2 > sight * sight || &other == &me) return;
                    const double weight = d2 < 1 ? 0.015 : 0.03;
                    px += weight * dx + 0.05 * other.vx, py += weight * dy + 0.05 * other.vy, ++seen;
                });
        total += seen;
        double vx = me.vx + px / std::max(seen, 1), vy = me.vy + py / std::max(seen, 1), speed = std::sqrt(vx * vx + vy * vy);
        vx /= speed, vy /= speed;
        auto inside = [&](double at) { return at < 0 ? at + size : at >= size ? at - size : at; };
        return Bird{inside(me.x + vx), inside(me.y + vy), vx, vy};
    };
    long seen = 0;
    if (argc > 5) {
        std::vector<Bird> sorted(count);
        std::vector<int> start(side * side + 2);
        for (int step = 0; step < steps; ++step) {
            std::fill(start.begin(), start.end(), 0);
            for (const Bird &b : birds) ++start[cell(b) + 2];
            std::partial_sum(start.begin(), start.end(), start.begin());
            for (const Bird &b : birds) sorted[start[cell(b) + 1]++] = b;
            seen = 0;
#pragma omp parallel for reduction(+ : seen)
            for (int i = 0; i < count; ++i)
                birds[i] = fly(sorted[i], seen, [&](int c, auto visit) { for (int k = start[c]; k < start[c + 1]; ++k) visit(sorted[k]); });
        }
    } else {
        std::vector<std::vector<int>> cells(side * side);
        std::vector<int> order(count);
        for (int i = 0; i < count; ++i) cells[cell(birds[i])].push_back(i), order[i] = i;
        for (int step = 0; step < steps; ++step) {
            for (int i = count - 1; i > 0; --i) std::swap(order[i], order[r.whole(0, i)]);
            seen = 0;
            for (int i : order) {
                const int from = cell(birds[i]);
                birds[i] = fly(birds[i], seen, [&](int c, auto visit) { for (int k : cells[c]) visit(birds[k]); });
                if (cell(birds[i]) != from) std::erase(cells[from], i), cells[cell(birds[i])].push_back(i);
            }
        }
    }
    printf("seen %.6f\n", (double)seen / count);
}
