// As models/opinions.scenario: opinions WEEKS PEOPLE.
#include <algorithm>
#include <cmath>
#include <cstdio>
#include <cstdlib>
#include <omp.h>
#include <vector>

#include "rng.h"

int main(int, char **argv) {
    const int weeks = atoi(argv[1]), count = atoi(argv[2]);
    const double tolerance = 0.25;
    std::vector<Rng> generators;
    for (int t = 0; t < omp_get_max_threads(); ++t) generators.emplace_back(t);
    std::vector<double> opinions(count), next(count);
    for (double &opinion : opinions) opinion = generators[0].unit();
    // A person's friends are those from their start up to the next's.
    std::vector<int> friends, start(count + 1);
    for (int i = 0; i < count; ++i) {
        for (int k = 0; k < 8; ++k) {
            const int other = generators[0].whole(0, count - 1);
            if (std::find(friends.begin() + start[i], friends.end(), other) == friends.end()) friends.push_back(other);
        }
        start[i + 1] = friends.size();
    }

    for (int week = 0; week < weeks; ++week) {
#pragma omp parallel
        {
            Rng r = generators[omp_get_thread_num()];
#pragma omp for schedule(static)
            for (int i = 0; i < count; ++i) {
                double total = opinions[i];
                int heard = 1;
                for (int k = start[i]; k < start[i + 1]; ++k) {
                    const double theirs = opinions[friends[k]];
                    if (std::abs(theirs - opinions[i]) <= tolerance) total += theirs, ++heard;
                }
                next[i] = total / heard + r.real(-0.02, 0.02);
            }
            generators[omp_get_thread_num()] = r;
        }
        opinions.swap(next);
    }
    const double moderates = std::ranges::count_if(opinions, [](double opinion) { return std::abs(opinion - 0.5) < 0.2; });
    printf("is_moderate %.9g\n", moderates / count);
}
