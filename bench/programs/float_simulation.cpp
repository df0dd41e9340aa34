// A net of masses and springs, hung by its top row, sags under gravity.

#include <cmath>

#include "twin.hpp"

constexpr int SIDE = 40;
constexpr double TIME_STEP = 0.002;

struct Mass {
    double x, y;
    bool is_pinned;
    double speed_x = 0, speed_y = 0;

    void push(double force_x, double force_y) {
        speed_x += force_x * TIME_STEP;
        speed_y += force_y * TIME_STEP;
    }

    void move() {
        if (is_pinned) return;
        push(0.3 - 0.5 * speed_x, 9.8 - 0.5 * speed_y);
        x += speed_x * TIME_STEP;
        y += speed_y * TIME_STEP;
    }
};

struct Spring {
    Mass *a, *b;

    void pull() const {
        double dx = b->x - a->x, dy = b->y - a->y;
        double length = std::sqrt(dx * dx + dy * dy);
        double tension = 900.0 * (length - 1.0) / length;
        a->push(tension * dx, tension * dy);
        b->push(-tension * dx, -tension * dy);
    }
};

static long run() {
    std::vector<Mass> masses;
    masses.reserve(SIDE * SIDE);
    std::vector<Spring> springs;
    for (int row = 0; row < SIDE; row++) {
        for (int column = 0; column < SIDE; column++) {
            Mass *mass = &masses.emplace_back(Mass{double(column), double(row), row == 0});
            if (column > 0) springs.push_back({mass - 1, mass});
            if (row > 0) springs.push_back({mass - SIDE, mass});
        }
    }
    for (int step = 0; step < 10000; step++) {
        for (const Spring &spring : springs) spring.pull();
        for (Mass &mass : masses) mass.move();
    }
    double total = 0;
    for (const Mass &mass : masses) total += mass.x + mass.y;
    return long(total * 1000.0);
}

int main() { time_rounds(run); }
