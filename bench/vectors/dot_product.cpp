#include "rows.hpp"

enum Field { SIGNAL, WEIGHT, NOISE, FIELDS };

static double dot(Rows<double, FIELDS>& rows) {
#ifdef IN_LANES
    double lanes[BLOCK] = {};
    rows.for_each_of_eight([&](auto row, std::size_t lane) { lanes[lane] += row(SIGNAL) * row(WEIGHT); });
    return ((lanes[0] + lanes[4]) + (lanes[2] + lanes[6])) + ((lanes[1] + lanes[5]) + (lanes[3] + lanes[7]));
#else
    double sum = 0;
    rows.for_each([&](auto row) { sum += row(SIGNAL) * row(WEIGHT); });
    return sum;
#endif
}

static long run() {
    Rows<double, FIELDS> rows(8192);
    for (std::size_t i = 0; i < rows.count; i++) {
        rows.at(SIGNAL, i) = (i % 101) / 7.0;
        rows.at(WEIGHT, i) = (i % 13) / 3.0;
    }
    double total = 0;
    for (std::size_t sweep = 0; sweep < 6000; sweep++) {
        rows.at(SIGNAL, sweep) += 1.0;
        total += dot(rows);
    }
    return total * 1e6;
}

int main() { time_rounds(run); }
