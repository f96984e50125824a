// As models/alms.scenario: alms DAYS PEOPLE SIZE. Each cell has a chain of its people, and there is one thread.
#include <algorithm>
#include <cstdio>
#include <cstdlib>
#include <numeric>
#include <vector>

#include "rng.h"

struct Person { int x, y, coins, next; bool is_broke; };

int main(int, char **argv) {
    const int days = atoi(argv[1]), count = atoi(argv[2]), size = atoi(argv[3]), none = -1;
    Rng r(1);
    std::vector<Person> people(count);
    std::vector<int> first(size * size, none), order(count), company;
    std::iota(order.begin(), order.end(), 0);
    auto cell = [&](const Person &p) -> int & { return first[p.x * size + p.y]; };
    auto wrap = [&](int at) { return at < 0 ? at + size : at >= size ? at - size : at; };
    for (int i = 0; i < count; ++i) {
        Person &p = people[i] = {(int)r.whole(0, size - 1), (int)r.whole(0, size - 1), 1, none, false};
        p.next = cell(p), cell(p) = i;
    }

    for (int day = 0; day < days; ++day) {
        for (int i = count - 1; i > 0; --i) std::swap(order[i], order[r.whole(0, i)]);
        for (int i : order) {
            Person &p = people[i];
            int *link = &cell(p);
            while (*link != i) link = &people[*link].next;
            *link = p.next;
            int step = r.whole(0, 7);
            step += step >= 4;
            p.x = wrap(p.x + step / 3 - 1), p.y = wrap(p.y + step % 3 - 1);
            p.next = cell(p), cell(p) = i;
            if (p.coins > 0 && p.next != none) {
                company.clear();
                for (int other = p.next; other != none; other = people[other].next) company.push_back(other);
                ++people[company[r.whole(0, company.size() - 1)]].coins, --p.coins;
            }
            p.is_broke = p.coins == 0;
        }
    }
    printf("is_broke %.9g\n", (double)std::ranges::count(people, true, &Person::is_broke) / count);
}
