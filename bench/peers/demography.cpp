// As examples/demography.scenario: demography YEARS PEOPLE. Each thread has its own share of the people.
#include <algorithm>
#include <cmath>
#include <cstdio>
#include <cstdlib>
#include <omp.h>
#include <vector>

#include "rng.h"

struct Person { double pension; int age; bool woman; };

int main(int, char **argv) {
    const int years = atoi(argv[1]), count = atoi(argv[2]);
    double mortality[121], pensions = 0;
    for (int age = 0; age <= 120; ++age) mortality[age] = std::min(1.0, 0.0002 * std::pow(1.075, age));
    long births = 0, deaths_at[121] = {};
    std::vector<long> living(years), ages(years);
#pragma omp parallel reduction(+ : births, pensions, deaths_at)
    {
        Rng r(omp_get_thread_num());
        auto person = [&](int age) { return Person{r.real(8000, 20000), age, r.unit() < 0.5}; };
        std::vector<Person> people(count / omp_get_num_threads());
        for (Person &p : people) p = person(r.whole(0, 79));
        for (int year = 0; year < years; ++year) {
            long kept = 0, born = 0, total_age = 0;
            for (Person p : people) {
                if (r.unit() < mortality[p.age]) { ++deaths_at[p.age]; continue; }
                if (p.woman && p.age >= 15 && p.age < 45 && r.unit() < 0.07) ++born;
                if (p.age >= 67) pensions += p.pension;
                total_age += ++p.age;
                people[kept++] = p;
            }
            people.resize(kept);
            for (long k = 0; k < born; ++k) people.push_back(person(0));
            births += born;
#pragma omp critical
            living[year] += people.size(), ages[year] += total_age;
        }
    }
    for (int year = 0; year < years; ++year) printf("living %ld\nage %.6f\n", living[year], (double)ages[year] / living[year]);
    printf("births %ld\npensions %.9g\ndeaths at 80 %ld\n", births, pensions, deaths_at[80]);
}
