// As models/careers.scenario, a year at a time. Each thread keeps its own employees, and drops those who go.
#include <algorithm>
#include <cmath>
#include <cstdio>
#include <cstdlib>
#include <omp.h>
#include <vector>

#include "distributions.h"

enum Grade { Junior, Officer, Senior, Manager, Gone };

struct Employee {
    double restlessness;
    uint8_t grade, age, years_in_grade;
};

int main(int, char **argv) {
    const int years = atoi(argv[1]);
    const long staff = atol(argv[2]);
    double moves[3][4][5] = {
        {{0.79, 0.2, 0, 0, 0.01}, {0, 0.88, 0.11, 0.005, 0.005}, {0, 0.01, 0.94, 0.045, 0.005}, {0, 0, 0.015, 0.98, 0.005}},
        {{0.87, 0.12, 0, 0, 0.01}, {0, 0.9, 0.085, 0.005, 0.01}, {0, 0.01, 0.92, 0.06, 0.01}, {0, 0, 0.01, 0.98, 0.01}},
        {{0.92, 0.04, 0, 0, 0.04}, {0, 0.93, 0.03, 0, 0.04}, {0, 0.01, 0.93, 0.02, 0.04}, {0, 0, 0.01, 0.94, 0.05}}};
    const double pay[] = {28000, 38000, 52000, 75000};
    for (auto &band : moves)
        for (auto &row : band)
            for (int k = 1; k < 5; ++k) row[k] += row[k - 1];
    const Ziggurat normal;

    std::vector<long> seniors(years + 1);
    double earnings = 0;
    long resignations = 0;
#pragma omp parallel reduction(+ : earnings, resignations)
    {
        const int thread = omp_get_thread_num(), threads = omp_get_num_threads();
        Rng r(thread);
        std::vector<Employee> employees(staff * (thread + 1) / threads - staff * thread / threads);
        for (Employee &e : employees) e = {-4 + 0.6 * normal(r), r.unit() >= 0.8, (uint8_t)r.whole(22, 40), 0};
        for (int year = 1; year <= years; ++year) {
            const double openings = std::max(0.05, 1 - seniors[year - 1] / (0.35 * staff));
            long kept = 0, own_seniors = 0;
            for (const Employee &e : employees) {
                int grade = e.grade, years_in_grade = e.years_in_grade + 1;
                const int age = e.age + 1;
                earnings += pay[grade] * (1 + 0.015 * std::min(years_in_grade - 1, 10));
                const double u = r.unit(), *row = moves[(age >= 35) + (age >= 50)][grade];
                const int offered = (u >= row[0]) + (u >= row[1]) + (u >= row[2]) + (u >= row[3]);
                if (age >= 66 || offered == Gone) continue;
                if (offered != grade && (offered < grade || offered == Officer || r.unit() < openings)) grade = offered, years_in_grade = 0;
                else if (r.unit() * (1 + std::exp(-e.restlessness - 0.1 * years_in_grade + 0.04 * (age - 30))) < 1) {
                    ++resignations;
                    continue;
                }
                own_seniors += grade >= Senior;
                employees[kept++] = {e.restlessness, (uint8_t)grade, (uint8_t)age, (uint8_t)years_in_grade};
            }
            employees.resize(kept);
#pragma omp atomic
            seniors[year] += own_seniors;
#pragma omp barrier
        }
    }
    printf("earnings %.9g\nresignations %ld\n", earnings / staff, resignations);
}
