#include "rows.hpp"

enum Field { PIECES, PRICE, CUSTOMER, FIELDS };

static long run() {
    Rows<long, FIELDS> orders(8192);
    long seed = 1, total = 0;
    for (std::size_t i = 0; i < orders.count; i++) {
        seed = seed * 48271 % 2147483647;
        orders.at(PIECES, i) = seed % 100;
        orders.at(PRICE, i) = seed % 9973;
    }
    for (long sweep = 0; sweep < 10000; sweep++) {
        long least = sweep % 100, sum = 0;
        // Without a branch: g++ does not vectorise a load that only some rounds make.
        orders.for_each([&](auto order) { sum += order(PRICE) & -long(order(PIECES) > least); });
        total += sum;
    }
    return total;
}

int main() { time_rounds(run); }
