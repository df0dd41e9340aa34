#include <cmath>

#include "rows.hpp"

enum Field { X, Y, Z, MASS, VX, VY, VZ, FIELDS };
constexpr double TIME = 0.01;

static long run() {
    Rows<double, FIELDS> bodies(1024);
    for (std::size_t i = 0; i < bodies.count; i++) {
        bodies.at(X, i) = i % 31;
        bodies.at(Y, i) = i % 37;
        bodies.at(Z, i) = i % 41;
        bodies.at(MASS, i) = 1.0 + i % 3;
    }
    for (int step = 0; step < 20; step++) {
        bodies.for_each([&](auto body) {
            double x = body(X), y = body(Y), z = body(Z), ax = 0, ay = 0, az = 0;
            bodies.for_each([&](auto other) {
                double dx = other(X) - x, dy = other(Y) - y, dz = other(Z) - z;
                double square = dx * dx + dy * dy + dz * dz + 0.01;
                double pull = other(MASS) / (square * std::sqrt(square));
                ax += dx * pull;
                ay += dy * pull;
                az += dz * pull;
            });
            body(VX) += ax * TIME;
            body(VY) += ay * TIME;
            body(VZ) += az * TIME;
        });
        bodies.for_each([](auto body) {
            body(X) += body(VX) * TIME;
            body(Y) += body(VY) * TIME;
            body(Z) += body(VZ) * TIME;
        });
    }
    return bodies.at(X, 7) * 1e9;
}

int main() { time_rounds(run); }
