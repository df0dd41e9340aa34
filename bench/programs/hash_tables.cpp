// A stock list keyed by numbers, with removals, and a random walk that remembers its places in a set of objects.

#include <memory_resource>
#include <unordered_map>
#include <unordered_set>

#include "twin.hpp"

struct Place {
    long x, y;
    bool operator==(const Place &) const = default;
};

struct PlaceHash {
    std::size_t operator()(const Place &place) const noexcept { return place.x * 7919 + place.y; }
};

static long trade_stock(Random &random) {
    std::pmr::monotonic_buffer_resource arena;
    std::pmr::unordered_map<long, long> stock(&arena);
    for (int order = 0; order < 3000000; order++) {
        long article = random.below(50000) * 37;
        auto found = stock.find(article);
        long units = (found == stock.end() ? 0 : found->second) + random.below(21) - 10;
        if (found == stock.end()) {
            if (units > 0) stock.emplace(article, units);
        } else if (units > 0) {
            found->second = units;
        } else {
            stock.erase(found);
        }
    }
    long total = 0;
    for (auto [article, units] : stock) total += units;
    return total + stock.size();
}

static long count_places(Random &random) {
    std::pmr::monotonic_buffer_resource arena;
    std::pmr::unordered_set<Place, PlaceHash> visited(&arena);
    Place here{0, 0};
    for (int step = 0; step < 1500000; step++) {
        here = {here.x + random.below(3) - 1, here.y + random.below(3) - 1};
        visited.insert(here);
    }
    return visited.size();
}

static long run() {
    Random random;
    long stock = trade_stock(random);
    return stock * 1000003 + count_places(random);
}

int main() { time_rounds(run); }
