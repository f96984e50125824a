// The three types of models/railroad.scenario.
#pragma once
#include <cmath>

#include "rng.h"

struct Commuter {
    double income, price_train, price_car, time_train, time_car;
    bool train = false;
    Commuter(Rng &r) : income(r.real(50000, 500000)), price_train(r.real(30, 60)), price_car(r.real(40, 90)),
        time_train(r.real(0.5, 1.5)), time_car(r.real(0.4, 1.2)) {}
    void iterate(int day, Rng &r) {
        if (day % 7 >= 5) { train = false; return; }
        double price = price_car / (price_train + price_car), time = time_car / (time_train + time_car);
        double prob = income < 150000 ? 0.7 * price + 0.3 * time : income < 300000 ? 0.3 * price + 0.7 * time : time;
        train = r.unit() < prob;
    }
};

struct BusinessMan {
    double time_train, time_car, travel_prob;
    bool train = false;
    BusinessMan(Rng &r) : time_train(r.real(1.0, 2.5)), time_car(r.real(0.3, 3.5)), travel_prob(r.real(0.1, 0.6)) {}
    void iterate(int day, Rng &r) {
        if (day % 7 >= 5 || !(r.unit() < travel_prob)) train = false;
        else if (time_car < 0.5) train = false;
        else if (time_car > 3) train = true;
        else train = r.unit() < std::pow((time_car - 0.5) / 2.5, time_train / time_car);
    }
};

struct Student {
    double price_train, price_car;
    long max_weeks, departure_day, return_day, last_visit = 0;
    bool train = false;
    Student(Rng &r) : price_train(r.real(100, 400)), price_car(r.real(150, 500)) {
        max_weeks = (long)(price_train / 100 + r.whole(1, 12));
        double u = r.unit();
        departure_day = u < 0.6 ? 4 : u < 0.9 ? 5 : 6;
        return_day = r.whole(departure_day + 1, 7) % 7;
    }
    void iterate(int day, Rng &r) {
        int weekday = day % 7;
        double prob = price_car / (price_train + price_car);
        train = false;
        if (weekday == departure_day) {
            if (r.unit() < (double)(last_visit / max_weeks)) train = r.unit() < prob, last_visit = 0;
            else ++last_visit;
        }
        if (weekday == return_day && last_visit == 0) train = r.unit() < prob;
    }
};
