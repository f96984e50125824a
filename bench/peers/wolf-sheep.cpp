// As examples/wolf-sheep.scenario: wolf-sheep STEPS SIZE SHEEP WOLVES. Prints how many of each are left.
#include <algorithm>
#include <cstdio>
#include <cstdlib>
#include <vector>

#include "rng.h"

struct Animal { int x, y; double energy; };

int main(int, char **argv) {
    const int steps = atoi(argv[1]), size = atoi(argv[2]), regrowth = 10;
    Rng r(1);
    std::vector<int> grown_at(size * size), first(size * size), next, here;
    for (int &at : grown_at) at = r.unit() < 0.5 ? 0 : 1 + r.whole(1, regrowth);
    std::vector<Animal> sheep(atoi(argv[3])), wolves(atoi(argv[4]));
    for (Animal &a : sheep) a = {(int)r.whole(0, size - 1), (int)r.whole(0, size - 1), (double)r.whole(1, 10)};
    for (Animal &a : wolves) a = {(int)r.whole(0, size - 1), (int)r.whole(0, size - 1), (double)r.whole(1, 26)};

    // Each animal walks and eats; the dead are marked with a negative energy.
    auto turn = [&](std::vector<Animal> &herd, double least, double births, auto eat) {
        std::erase_if(herd, [](const Animal &a) { return a.energy < 0; });
        const int count = herd.size();
        for (int i = count - 1; i > 0; --i) std::swap(herd[i], herd[r.whole(0, i)]);
        for (int i = 0; i < count; ++i) {
            Animal &a = herd[i];
            int x, y;
            do {
                int way = r.whole(0, 7);
                way += way >= 4;
                x = a.x + way / 3 - 1, y = a.y + way % 3 - 1;
            } while (x < 0 || x >= size || y < 0 || y >= size);
            a = {x, y, a.energy - 1 + eat(x * size + y)};
            if (a.energy < least) a.energy = -1;
            else if (r.unit() < births) a.energy /= 2, herd.push_back(Animal(a));
        }
    };
    for (int step = 1; step <= steps; ++step) {
        turn(sheep, 1, 0.4, [&](int cell) { return grown_at[cell] <= step ? (grown_at[cell] = step + regrowth, 5.0) : 0.0; });
        std::fill(first.begin(), first.end(), -1);
        next.resize(sheep.size());
        for (int i = 0; i < (int)sheep.size(); ++i) next[i] = first[sheep[i].x * size + sheep[i].y], first[sheep[i].x * size + sheep[i].y] = i;
        turn(wolves, 0, 0.2, [&](int cell) {
            here.clear();
            for (int i = first[cell]; i >= 0; i = next[i])
                if (sheep[i].energy >= 0) here.push_back(i);
            return here.empty() ? 0.0 : (sheep[here[r.whole(0, here.size() - 1)]].energy = -1, 13.0);
        });
    }
    auto living = [](auto &herd) { return std::count_if(herd.begin(), herd.end(), [](const Animal &a) { return a.energy >= 0; }); };
    printf("sheep %ld\nwolves %ld\n", living(sheep), living(wolves));
}
