// As models/railroad.scenario, printing every traveller's line. The days run in parallel and the printing in order.
#include <cstdio>
#include <cstdlib>
#include <omp.h>
#include <vector>

#include "travellers.h"

template <class T> struct Crowd {
    const char *name;
    std::vector<T> people;

    Crowd(const char *name, long count, Rng &r) : name(name) {
        people.reserve(count);
        while (count--) people.emplace_back(r);
    }

    void live(int day, std::vector<Rng> &generators) {
#pragma omp parallel
        {
            Rng r = generators[omp_get_thread_num()];
#pragma omp for schedule(static)
            for (size_t i = 0; i < people.size(); ++i) people[i].iterate(day, r);
            generators[omp_get_thread_num()] = r;
        }
        for (auto &person : people) printf("Siml/%s/train (%d): %s\n", name, day, person.train ? "true" : "false");
    }
};

int main(int, char **argv) {
    Rng r(0);
    std::vector<Rng> generators;
    for (int t = 1; t <= omp_get_max_threads(); ++t) generators.emplace_back(t);
    Crowd<Commuter> commuters("Commuter", 500000, r);
    Crowd<BusinessMan> businessmen("BusinessMan", 100000, r);
    Crowd<Student> students("Student", 100000, r);
    for (int day = 1, days = atoi(argv[1]); day <= days; ++day)
        commuters.live(day, generators), businessmen.live(day, generators), students.live(day, generators);
}
