// Ranks runners with the library's stable sort, by a number and then by a string.

#include <algorithm>
#include <string>

#include "twin.hpp"

struct Runner {
    long bib;
    std::string club;
    long seconds = 0;
};

static long run() {
    Random random;
    std::vector<Runner> entries;
    for (long bib = 0; bib < 20000; bib++) entries.push_back({bib, "club " + std::to_string(random.below(300))});
    std::vector<Runner *> runners;
    for (Runner &runner : entries) runners.push_back(&runner);
    long checksum = 0;
    for (int race = 0; race < 30; race++) {
        for (Runner *runner : runners) runner->seconds = 7200 + random.below(10000);
        std::stable_sort(runners.begin(), runners.end(), [](Runner *a, Runner *b) { return a->seconds < b->seconds; });
        std::stable_sort(runners.begin(), runners.end(), [](Runner *a, Runner *b) { return a->club < b->club; });
        for (std::size_t place = 0; place < runners.size(); place++) checksum += place * runners[place]->bib;
    }
    return checksum;
}

int main() { time_rounds(run); }
