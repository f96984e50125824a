// As models/foragers.scenario: foragers DAYS FORAGERS SIZE. They share the land, so it has one thread.
#include <algorithm>
#include <cstdio>
#include <cstdlib>
#include <vector>

#include "rng.h"

struct Forager { int x, y, store; };

int main(int, char **argv) {
    const int days = atoi(argv[1]), size = atoi(argv[3]);
    volatile int sight_setting = 2;
    const int sight = sight_setting;
    Rng r(1);
    std::vector<int> harvested_at(size * size);
    std::vector<Forager> foragers(atoi(argv[2]));
    for (Forager &f : foragers) f = {(int)r.whole(0, size - 1), (int)r.whole(0, size - 1), 10};
    for (int day = 1; day <= days; ++day) {
        const int count = foragers.size();
        for (int i = count - 1; i > 0; --i) std::swap(foragers[i], foragers[r.whole(0, i)]);
        for (int i = 0; i < count; ++i) {
            Forager &f = foragers[i];
            int best_x = f.x, best_y = f.y;
            for (int k = 0; k < 4; ++k) {
                const int x = (f.x + size + (int)r.whole(-sight, sight)) % size, y = (f.y + size + (int)r.whole(-sight, sight)) % size;
                if (harvested_at[x * size + y] < harvested_at[best_x * size + best_y]) best_x = x, best_y = y;
            }
            int &harvested = harvested_at[best_x * size + best_y];
            f = {best_x, best_y, f.store + std::min(day - harvested, 6) - 4};
            harvested = day;
            if (f.store < 0 || r.unit() < 0.01) f.store = -1;
            else if (f.store >= 25) f.store -= 15, foragers.push_back({best_x, best_y, 10});
        }
        std::erase_if(foragers, [](const Forager &f) { return f.store < 0; });
    }
    printf("living %zu\n", foragers.size());
}
