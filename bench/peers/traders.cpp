// As models/traders.scenario: traders ROUNDS TRADERS. Each sees the trades before it, so it has one thread.
#include <algorithm>
#include <cstdio>
#include <cstdlib>
#include <numeric>
#include <vector>

#include "rng.h"

struct Trader { double wealth = 100; bool is_poor = false; };

int main(int, char **argv) {
    const int rounds = atoi(argv[1]), count = atoi(argv[2]);
    Rng r(1);
    std::vector<Trader> traders(count);
    std::vector<int> order(count);
    std::iota(order.begin(), order.end(), 0);
    for (int round = 0; round < rounds; ++round) {
        for (int i = count - 1; i > 0; --i) std::swap(order[i], order[r.whole(0, i)]);
        for (int i : order) {
            Trader &me = traders[i], &other = traders[r.whole(0, count - 1)];
            const double amount = (r.unit() < 0.5 ? -0.1 : 0.1) * std::min(me.wealth, other.wealth);
            me.wealth += amount, other.wealth -= amount;
            me.wealth += 0.002 * (100 - me.wealth);
            me.is_poor = me.wealth < 50;
        }
    }
    long poor = 0;
    for (const Trader &trader : traders) poor += trader.is_poor;
    printf("is_poor %.9g\n", (double)poor / count);
}
