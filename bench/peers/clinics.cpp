// As models/clinics.scenario: clinics DAYS CLINICS. Each clinic keeps its own patients, so threads share the clinics.
#include <algorithm>
#include <cmath>
#include <cstdio>
#include <cstdlib>
#include <omp.h>
#include <vector>

#include "rng.h"

struct Patient { double urgency; int waited; };
struct Clinic { std::vector<Patient> queue; int slots; long days_waited; };

int main(int, char **argv) {
    const int days = atoi(argv[1]), count = atoi(argv[2]);
    const double none_arrive = std::exp(-6.0);
    long days_waited = 0;
#pragma omp parallel reduction(+ : days_waited)
    {
        Rng r(omp_get_thread_num());
        std::vector<Clinic> clinics(count / omp_get_num_threads());
        for (Clinic &clinic : clinics) clinic.slots = r.whole(4, 7);
        for (int day = 0; day < days; ++day)
            for (Clinic &clinic : clinics) {
                for (double product = r.unit(); product > none_arrive; product *= r.unit()) clinic.queue.push_back({r.unit(), 0});
                for (int k = 0; k < clinic.slots && !clinic.queue.empty(); ++k) {
                    const auto next = std::ranges::max_element(clinic.queue, {}, &Patient::urgency);
                    clinic.days_waited += next->waited;
                    *next = clinic.queue.back();
                    clinic.queue.pop_back();
                }
                for (Patient &patient : clinic.queue) ++patient.waited, patient.urgency += 0.01;
                std::erase_if(clinic.queue, [&](const Patient &) { return r.unit() < 0.02; });
            }
        for (const Clinic &clinic : clinics) days_waited += clinic.days_waited;
    }
    printf("days_waited %.9g\n", (double)days_waited / count);
}
