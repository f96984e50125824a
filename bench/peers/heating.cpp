// As models/heating.scenario, a year at a time, since each year needs the last one's count of heat pumps.
#include <cmath>
#include <cstdio>
#include <cstdlib>
#include <omp.h>
#include <vector>

#include "distributions.h"

enum Heater : uint8_t { Boiler, Pump };

struct Home {
    double heat;
    uint8_t dwelling, years_left;
    Heater heater;
    bool insulated;
};

int main(int, char **argv) {
    const int years = atoi(argv[1]);
    const long size = atol(argv[2]);
    const double usual_heat[] = {6500, 11000, 17000}, pump_price[] = {8500, 10500, 13500};
    const double unit_cost[] = {0.07 / 0.88, 0.21 / 3.2};  // of a kWh of heat
    const Ziggurat normal;

    std::vector<long> pumps(years + 1);
    double bills = 0, outlay = 0, emissions = 0;
#pragma omp parallel reduction(+ : bills, outlay, emissions)
    {
        const int thread = omp_get_thread_num(), threads = omp_get_num_threads();
        Rng r(thread);
        std::vector<Home> homes(size * (thread + 1) / threads - size * thread / threads);
        long own_pumps = 0;
        for (Home &h : homes) {
            const double u = r.unit();
            const uint8_t dwelling = (u >= 0.25) + (u >= 0.75);
            h = {usual_heat[dwelling] * std::exp(0.25 * normal(r)), dwelling, (uint8_t)r.whole(1, 15), r.unit() < 0.97 ? Boiler : Pump, false};
            own_pumps += h.heater == Pump;
        }
        for (int year = 1; year <= years; ++year) {
#pragma omp atomic
            pumps[year] += own_pumps;
#pragma omp barrier
            const double adoption = (double)pumps[year] / size;
            const double unit_carbon[] = {0.183 / 0.88 / 1000, 0.2 * std::pow(0.94, year) / 3.2 / 1000};
            for (Home &h : homes) {
                const double heat = h.heat * r.real(0.85, 1.15);
                bills += heat * unit_cost[h.heater];
                emissions += heat * unit_carbon[h.heater];
                if (!h.insulated && r.unit() < 0.02) h.insulated = true, h.heat *= 0.8, outlay += 2000;
                if (--h.years_left > 0) continue;
                const double price = pump_price[h.dwelling] * (1 - 0.3 * adoption) - 5000;
                if (h.heater == Boiler) {
                    const double saving = h.heat * (unit_cost[Boiler] - unit_cost[Pump]);
                    const double appeal = -1.2 + 2.5 * adoption + (8 * saving - (price - 2800)) / 2000;
                    if (r.unit() * (1 + std::exp(-appeal)) < 1) h.heater = Pump, ++own_pumps;
                }
                outlay += h.heater == Pump ? price : 2800;
                h.years_left = 1 + (int)weibull_draw(r, 3, h.heater == Pump ? 18 : 15);
            }
        }
    }
    printf("bills %.9g\noutlay %.9g\nemissions %.9g\n", bills / size, outlay / size, emissions);
}
