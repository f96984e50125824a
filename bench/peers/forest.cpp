// As models/forest.scenario, a stand at a time.
#include <cmath>
#include <cstdio>
#include <cstdlib>
#include <omp.h>
#include <vector>

#include "distributions.h"

struct Species {
    double growth_rate, timber_price, full_volume, flammability;
    int rotation;
};

static double triangular_draw(Rng &r, double low, double mode, double high) {
    const double width = high - low, along = r.unit() * width;
    return along < mode - low ? low + std::sqrt(along * (mode - low)) : high - std::sqrt((width - along) * (high - mode));
}

int main(int, char **argv) {
    const int years = atoi(argv[1]);
    const long stands = atol(argv[2]);
    const Species species[] = {{0.085, 55, 750, 1, 60}, {0.07, 48, 520, 2, 80}, {0.045, 140, 480, 0.4, 130}};
    std::vector<double> discount(years + 1);
    for (int year = 1; year <= years; ++year) discount[year] = std::pow(1.02, -year);

    double volumes = 0, income = 0, harvested = 0, burnt = 0;
#pragma omp parallel reduction(+ : volumes, income, harvested, burnt)
    {
        Rng r(omp_get_thread_num());
#pragma omp for schedule(static)
        for (long stand = 0; stand < stands; ++stand) {
            const double u = r.unit();
            const Species s = species[(u >= 0.5) + (u >= 0.85)];
            const double capacity = s.full_volume * triangular_draw(r, 0.6, 1, 1.3);
            const double crowding = 1 / capacity, fire_risk = 0.002 * s.flammability;
            int age = r.whole(0, s.rotation - 1);
            double volume = capacity / (1 + (capacity / 15 - 1) * std::exp(-s.growth_rate * age));
            for (int year = 1; year <= years; ++year) {
                const auto cut = [&](double share, double quality) {
                    const double timber = share * volume;
                    volume -= timber, harvested += timber;
                    income += discount[year] * timber * quality * s.timber_price;
                };
                const auto replant = [&] { age = 0, volume = 15, income -= discount[year] * 2500; };
                ++age;
                volume += s.growth_rate * r.real(0.6, 1.4) * volume * (1 - volume * crowding);
                if (r.unit() < fire_risk) burnt += volume, replant();
                else if (age >= s.rotation) cut(1, 1), replant();
                else if (age > 30 && r.unit() < 0.01) cut(r.real(0.1, 0.6), 0.4);
                else if (age >= 30 && age % 15 == 0) cut(0.2, 0.6);
            }
            volumes += volume;
        }
    }
    printf("volume %.9g\nincome %.9g\n", volumes / stands, income / stands);
    printf("harvested %.9g\nburnt %.9g\n", harvested, burnt);
}
