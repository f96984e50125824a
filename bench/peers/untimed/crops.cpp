// As models/untimed/crops.scenario, an object at a time.
#include <algorithm>
#include <cstdio>
#include <cstdlib>
#include <omp.h>

#include "../distributions.h"

int main(int, char **argv) {
    const int years = atoi(argv[1]);
    const long size = atol(argv[2]);
    double rotation[4][4] = {{0.15, 0.35, 0.3, 0.2}, {0.1, 0.1, 0.45, 0.35}, {0.9, 0.1, 0, 0}, {0.85, 0.15, 0, 0}};
    for (auto &row : rotation)
        for (int k = 1; k < 4; ++k) row[k] += row[k - 1];
    const double usual_yield[] = {8.5, 6.8, 3.6, 4}, price[] = {190, 170, 400, 240}, inputs[] = {850, 680, 800, 480};
    const double water_need[] = {380, 320, 360, 300}, soil_effect[] = {-0.015, -0.01, 0, 0.05};
    const Ziggurat normal;

    double margin = 0, harvest = 0, payouts = 0;
    long loss_years = 0;
#pragma omp parallel reduction(+ : margin, harvest, payouts, loss_years)
    {
        Rng r(omp_get_thread_num());
#pragma omp for
        for (long i = 0; i < size; ++i) {
            const double rain_scale = r.real(320, 520) / 12;
            double fertility = r.real(0.8, 1.15);
            const bool insured = r.unit() < 0.6;
            for (int year = 1, crop = 0; year <= years; ++year) {
                const int last = crop;
                const double u = r.unit(), *row = rotation[last];
                crop = (u >= row[0]) + (u >= row[1]) + (u >= row[2]);
                const double rain = gamma_draw(r, normal, 12, rain_scale), expected = usual_yield[crop] * fertility;
                double tonnes = expected * std::min(1.0, rain / water_need[crop]) * std::max(0.0, 1 + 0.1 * normal(r));
                if (crop == last) tonnes *= 0.88;
                if (r.unit() < 0.015) tonnes *= r.real(0.1, 0.7);
                double result = tonnes * price[crop] - inputs[crop];
                if (insured) {
                    const double claim = std::max(0.0, 0.7 * expected - tonnes) * price[crop];
                    result += claim - 45;
                    payouts += claim;
                }
                harvest += tonnes;
                margin += result;
                loss_years += result < 0;
                fertility = std::clamp(fertility + soil_effect[crop], 0.6, 1.2);
            }
        }
    }
    printf("margin %.9g\nloss_years %.9g\n", margin / size, (double)loss_years / size);
    printf("harvest %.9g\npayouts %.9g\n", harvest, payouts);
}
