// As models/tenants.scenario: tenants MONTHS TENANTS HOMES. Tenants compete for homes, so they have one thread.
#include <algorithm>
#include <cstdio>
#include <cstdlib>
#include <vector>

#include "rng.h"

struct Home { double quality, rent; bool is_let; };
struct Tenant { double budget, comfort; Home *home; };

int main(int, char **argv) {
    const int months = atoi(argv[1]), count = atoi(argv[2]);
    Rng r(1);
    std::vector<Tenant> tenants(count);
    std::vector<Home> homes(atoi(argv[3]));
    for (Home &home : homes) home = {r.unit(), 0.5, false};
    for (Tenant &tenant : tenants) tenant = {r.real(0.3, 0.9), 0, nullptr};
    for (int month = 0; month < months; ++month) {
#pragma omp parallel for
        for (Home &home : homes) home.rent *= home.is_let ? 1.002 : 0.99;
        for (int i = count - 1; i > 0; --i) std::swap(tenants[i], tenants[r.whole(0, i)]);
        for (Tenant &t : tenants) {
            auto can_stay = [&] { return t.home && t.home->rent <= t.budget; };
            if (can_stay() && r.unit() >= 0.1) continue;
            for (int k = 0; k < 3; ++k) {
                Home &seen = homes[r.whole(0, homes.size() - 1)];
                if (seen.is_let || seen.rent > t.budget || (can_stay() && seen.quality <= t.comfort)) continue;
                if (t.home) t.home->is_let = false;
                t.home = &seen, seen.is_let = true, t.comfort = seen.quality;
            }
        }
    }
    double comfort = 0;
    for (const Tenant &tenant : tenants) comfort += tenant.comfort;
    printf("comfort %.9g\n", comfort / count);
}
