// As models/untimed/followers.scenario: followers WEEKS READERS. Each sees the changes of the last, so there is one thread.
#include <algorithm>
#include <cstdio>
#include <cstdlib>
#include <numeric>
#include <vector>

#include "../rng.h"

struct Reader { std::vector<int> followed; int view; bool disagrees; };

int main(int, char **argv) {
    const int weeks = atoi(argv[1]), count = atoi(argv[2]);
    Rng r(1);
    auto follow_anyone = [&](Reader &reader) {
        const int other = r.whole(0, count - 1);
        if (std::ranges::find(reader.followed, other) == reader.followed.end()) reader.followed.push_back(other);
    };
    std::vector<Reader> readers(count);
    for (Reader &reader : readers) {
        reader.view = r.whole(1, 3);
        for (int k = 0; k < 6; ++k) follow_anyone(reader);
    }
    std::vector<int> order(count);
    std::iota(order.begin(), order.end(), 0);

    for (int week = 0; week < weeks; ++week) {
        for (int i = count - 1; i > 0; --i) std::swap(order[i], order[r.whole(0, i)]);
        for (int i : order) {
            Reader &reader = readers[i];
            int &other = reader.followed[r.whole(0, reader.followed.size() - 1)];
            reader.disagrees = readers[other].view != reader.view;
            if (!reader.disagrees) continue;
            if (r.unit() < 0.4) {
                other = reader.followed.back();
                reader.followed.pop_back();
                follow_anyone(reader);
            } else reader.view = readers[other].view;
        }
    }
    printf("disagrees %.9g\n", (double)std::ranges::count(readers, true, &Reader::disagrees) / count);
}
