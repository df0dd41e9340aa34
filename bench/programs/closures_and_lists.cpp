// Prices a list of orders again and again with filter, map and fold, under discounts composed from closures.

#include <algorithm>
#include <numeric>

#include "twin.hpp"

struct Order {
    long region, units, price;
};

template <class First, class Second> auto compose(First first, Second second) {
    return [=](long amount) { return second(first(amount)); };
}

static auto percent_off(long percent) { return [=](long amount) { return amount - amount * percent / 100; }; }
static auto capped_at(long limit) { return [=](long amount) { return std::min(amount, limit); }; }

static long run() {
    Random random;
    std::vector<Order> orders;
    for (int i = 0; i < 1000; i++) orders.push_back({random.below(8), 1 + random.below(20), random.below(900)});
    long checksum = 0;
    for (long day = 0; day < 15000; day++) {
        long closed = day % 8;
        auto discount = compose(percent_off(day % 30), capped_at(5000 + day));
        std::vector<Order> open;
        std::copy_if(orders.begin(), orders.end(), std::back_inserter(open),
                     [=](const Order &order) { return order.region != closed; });
        std::vector<long> bills(open.size());
        std::transform(open.begin(), open.end(), bills.begin(),
                       [=](const Order &order) { return discount(order.units * order.price); });
        checksum += std::accumulate(bills.begin(), bills.end(), 0L);
        checksum += std::count_if(bills.begin(), bills.end(), [=](long bill) { return bill % 7 == closed; });
    }
    return checksum;
}

int main() { time_rounds(run); }
