// As models/couples.scenario: couples YEARS PEOPLE. The newborn take the places of the dead.
#include <cstdio>
#include <cstdlib>
#include <vector>

#include "rng.h"

struct Person { int age, partner; bool woman, alive; };

int main(int, char **argv) {
    const int years = atoi(argv[1]), count = atoi(argv[2]), none = -1;
    Rng r(1);
    std::vector<Person> people(count);
    for (Person &p : people) p = {(int)r.whole(0, 79), none, r.unit() < 0.5, true};
    std::vector<int> free_places;
    for (int year = 0; year < years; ++year) {
        int born = 0;
        for (int i = 0, end = people.size(); i < end; ++i) {
            Person &p = people[i];
            if (!p.alive) continue;
            if (r.unit() < (++p.age < 70 ? 0.004 : 0.1)) {
                if (p.partner != none) people[p.partner].partner = none;
                p.alive = false;
                free_places.push_back(i);
            } else if (!p.woman || p.age < 18) {
                continue;
            } else if (p.partner == none) {
                int k;
                do k = r.whole(0, end - 1);
                while (!people[k].alive);
                Person &met = people[k];
                if (!met.woman && met.age >= 18 && met.partner == none) p.partner = k, met.partner = i;
            } else if (r.unit() < 0.02) {
                people[p.partner].partner = none;
                p.partner = none;
            } else if (p.age < 45 && r.unit() < 0.14) ++born;
        }
        for (; born > 0; --born) {
            const Person child{0, none, r.unit() < 0.5, true};
            if (free_places.empty()) people.push_back(child);
            else people[free_places.back()] = child, free_places.pop_back();
        }
    }
    long living = 0, ages = 0;
    for (const Person &p : people) living += p.alive, ages += p.alive * p.age;
    printf("living %ld\nage %.6f\n", living, (double)ages / living);
}
