// As models/voters.scenario: voters WEEKS VOTERS. Each sees the changes before it, so it has one thread.
#include <algorithm>
#include <cstdio>
#include <cstdlib>
#include <numeric>
#include <vector>

#include "rng.h"

int main(int, char **argv) {
    const int weeks = atoi(argv[1]), count = atoi(argv[2]);
    Rng r(1);
    std::vector<std::pair<int, int>> links(count * 4L);
    std::vector<int> start(count + 2), friends(2 * links.size()), order(count);
    for (auto &[a, b] : links) a = r.whole(0, count - 1), b = r.whole(0, count - 1), ++start[a + 2], ++start[b + 2];
    std::partial_sum(start.begin(), start.end(), start.begin());
    for (auto [a, b] : links) friends[start[a + 1]++] = b, friends[start[b + 1]++] = a;
    std::vector<uint8_t> in_favour(count);
    for (uint8_t &view : in_favour) view = r.unit() < 0.2;
    std::iota(order.begin(), order.end(), 0);
    for (int week = 0; week < weeks; ++week) {
        for (int i = count - 1; i > 0; --i) std::swap(order[i], order[r.whole(0, i)]);
        for (int i : order) {
            if (start[i] < start[i + 1]) in_favour[i] = in_favour[friends[r.whole(start[i], start[i + 1] - 1)]];
            if (r.unit() < 0.02) in_favour[i] = true;
        }
    }
    printf("in_favour %.9g\n", (double)std::count(in_favour.begin(), in_favour.end(), 1) / count);
}
