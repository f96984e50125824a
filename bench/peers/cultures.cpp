// As models/cultures.scenario: cultures YEARS SIZE. The villages are the cells of an array, and there is one thread.
#include <algorithm>
#include <cstdio>
#include <cstdlib>
#include <numeric>
#include <vector>

#include "rng.h"

struct Village { int customs[5], shared; };

int main(int, char **argv) {
    const int years = atoi(argv[1]), size = atoi(argv[2]), count = size * size;
    Rng r(1);
    std::vector<Village> villages(count);
    for (Village &village : villages)
        for (int &custom : village.customs) custom = r.whole(1, 6);
    std::vector<int> order(count);
    std::iota(order.begin(), order.end(), 0);
    auto wrap = [&](int at) { return at < 0 ? at + size : at >= size ? at - size : at; };

    for (int year = 0; year < years; ++year) {
        for (int i = count - 1; i > 0; --i) std::swap(order[i], order[r.whole(0, i)]);
        for (int i : order) {
            int side = r.whole(0, 7);
            side += side >= 4;
            Village &own = villages[i];
            const Village &other = villages[wrap(i / size + side / 3 - 1) * size + wrap(i % size + side % 3 - 1)];
            own.shared = 0;
            for (int k = 0; k < 5; ++k) own.shared += own.customs[k] == other.customs[k];
            if (own.shared == 5 || r.unit() >= own.shared / 5.0) continue;
            int k = r.whole(0, 4);
            while (own.customs[k] == other.customs[k]) k = (k + 1) % 5;
            own.customs[k] = other.customs[k];
        }
    }
    long shared = 0;
    for (const Village &village : villages) shared += village.shared;
    printf("shared %.9g\n", (double)shared / count);
}
