// Finds the cheapest routes and the fewest hops from several towns of a random road map.

#include <queue>

#include "twin.hpp"

constexpr long UNREACHED = 1000000000;

struct Town;

struct Road {
    Town *to;
    long length;
};

struct Town {
    std::vector<Road> roads;
    long distance = 0;
};

struct Visit {
    Town *town;
    long distance;
    // The queue gives its greatest element first.
    bool operator<(const Visit &other) const { return distance > other.distance; }
};

static void measure_routes(Town *start) {
    std::priority_queue<Visit> agenda;
    start->distance = 0;
    agenda.push({start, 0});
    while (!agenda.empty()) {
        Visit visit = agenda.top();
        agenda.pop();
        if (visit.distance > visit.town->distance) continue;
        for (const Road &road : visit.town->roads) {
            long distance = visit.distance + road.length;
            if (distance < road.to->distance) {
                road.to->distance = distance;
                agenda.push({road.to, distance});
            }
        }
    }
}

static void measure_hops(Town *start) {
    std::vector<Town *> reached{start};
    start->distance = 0;
    for (std::size_t next = 0; next < reached.size(); next++) {
        Town *town = reached[next];
        for (const Road &road : town->roads) {
            if (road.to->distance == UNREACHED) {
                road.to->distance = town->distance + 1;
                reached.push_back(road.to);
            }
        }
    }
}

static long harvest(std::vector<Town> &towns) {
    long total = 0;
    for (Town &town : towns) {
        if (town.distance != UNREACHED) total += town.distance;
        town.distance = UNREACHED;
    }
    return total;
}

static long run() {
    Random random;
    std::vector<Town> towns(20000);
    for (Town &town : towns) {
        for (int i = 0; i < 5; i++) town.roads.push_back({&towns[random.below(towns.size())], 1 + random.below(100)});
    }
    long checksum = harvest(towns);
    for (int start = 0; start < 25; start++) {
        measure_routes(&towns[start]);
        checksum += harvest(towns);
        measure_hops(&towns[start]);
        checksum += harvest(towns);
    }
    return checksum;
}

int main() { time_rounds(run); }
