// As models/untimed/smoking.scenario, an object at a time.
#include <algorithm>
#include <cmath>
#include <cstdio>
#include <cstdlib>
#include <omp.h>
#include <vector>

#include "../distributions.h"

enum Habit { Never, Smoker, Former };

static double triangular_draw(Rng &r, double low, double mode, double high) {
    const double u = r.unit(), width = high - low;
    return u * width < mode - low ? low + std::sqrt(u * width * (mode - low)) : high - std::sqrt((1 - u) * width * (high - mode));
}

int main(int, char **argv) {
    const int years = atoi(argv[1]);
    const long size = atol(argv[2]);
    const double mortality[] = {0.0005, 0.0009, 0.0018, 0.004, 0.01, 0.028, 0.085, 0.24};
    const double lung_cancer[] = {0, 0.00001, 0.00004, 0.00015, 0.0004, 0.0007, 0.0008, 0.0008};
    const double tries_to_quit[] = {0.4, 0.38, 0.35, 0.35, 0.38, 0.4, 0.4, 0.4};
    std::vector<double> discount(years + 1), fading(years + 11);  // some begin ten years after quitting
    for (size_t y = 0; y < discount.size(); ++y) discount[y] = 1 / std::pow(1.03, y);
    for (size_t y = 0; y < fading.size(); ++y) fading[y] = std::pow(0.9, y);

    double cost = 0;
    long life_years = 0, cancers = 0;
#pragma omp parallel reduction(+ : cost, life_years, cancers)
    {
        Rng r(omp_get_thread_num());
#pragma omp for
        for (long i = 0; i < size; ++i) {
            int age = r.whole(18, 50);
            const double u = r.unit(), packs = triangular_draw(r, 0.2, 0.7, 2);
            Habit habit = u < 0.6 ? Never : u < 0.85 ? Smoker : Former;
            double pack_years = habit == Never ? 0 : packs * (age - 17) * (habit == Former ? 0.5 : 1);
            int years_quit = habit == Former ? r.whole(1, 10) : 0;
            bool has_cancer = false;
            for (int year = 1; year <= years; ++year, ++age, ++life_years) {
                const int band = std::clamp(age / 10 - 2, 0, 7);
                const double exposure = habit == Smoker ? 1 : habit == Former ? fading[years_quit] : 0;
                if (r.unit() < mortality[band] * (1 + 1.5 * exposure) + (has_cancer ? 0.35 : 0)) break;
                if (!has_cancer && r.unit() < lung_cancer[band] * (1 + 0.4 * pack_years * exposure)) has_cancer = true, ++cancers;
                if (habit == Smoker) {
                    pack_years += packs;
                    if (r.unit() < tries_to_quit[band] * 0.15) habit = Former, years_quit = 0;
                } else if (habit == Former) {
                    if (r.unit() < (++years_quit <= 2 ? 0.15 : 0.01)) habit = Smoker;
                } else if (age < 25 && r.unit() < 0.03) {
                    habit = Smoker;
                }
                cost += (has_cancer ? 30000 : 400 * exposure) * discount[year];
            }
        }
    }
    printf("life_years %.9g\ncost %.9g\ncancers %ld\n", (double)life_years / size, cost / size, cancers);
}
