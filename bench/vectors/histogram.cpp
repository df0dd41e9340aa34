#include "rows.hpp"

enum Field { RED, GREEN, BLUE, FIELDS };

static long run() {
    Rows<uint8_t, FIELDS> pixels(32768);
    long seed = 1;
    for (std::size_t i = 0; i < pixels.count; i++) {
        seed = seed * 48271 % 2147483647;
        pixels.at(GREEN, i) = seed % 256;
    }
    std::vector<long> counts(256);
    for (int sweep = 0; sweep < 2000; sweep++) pixels.for_each([&](auto pixel) { counts[pixel(GREEN)] += 1; });
    return counts[7] + 3 * counts[200];
}

int main() { time_rounds(run); }
