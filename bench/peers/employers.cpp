// As models/employers.scenario: employers MONTHS WORKERS FIRMS. Workers compete for posts, so it has one thread.
#include <cstdio>
#include <cstdlib>
#include <vector>

#include "rng.h"

struct Firm { int posts, staff; double wage; };
struct Worker { Firm *employer; double earnings; };

int main(int, char **argv) {
    const int months = atoi(argv[1]);
    Rng r(1);
    std::vector<Worker> workers(atoi(argv[2]));
    std::vector<Firm> firms(atoi(argv[3]));
    for (Firm &firm : firms) firm = {(int)r.whole(5, 33), 0, r.real(20, 60)};
    for (int month = 0; month < months; ++month) {
        for (Firm &firm : firms) firm.wage *= firm.staff < firm.posts ? 1.004 : 0.998;
        for (Worker &w : workers) {
            if (!w.employer) {
                Firm &firm = firms[r.whole(0, firms.size() - 1)];
                if (firm.staff < firm.posts) w.employer = &firm, ++firm.staff;
            } else if (r.unit() < 0.02) --w.employer->staff, w.employer = nullptr;
            else w.earnings += w.employer->wage;
        }
    }
    double total = 0;
    for (const Worker &w : workers) total += w.earnings;
    printf("earnings %.9g\n", total / workers.size());
}
