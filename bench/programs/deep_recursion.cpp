// Calls and little else: a bushy recursion that counts partitions, and a thin one thousands of frames deep.

#include "twin.hpp"

static long partitions(long total, long largest) {
    if (total == 0) return 1;
    if (total < 0 || largest == 0) return 0;
    return partitions(total - largest, largest) + partitions(total, largest - 1);
}

static long descend(long depth, long seed) {
    return depth == 0 ? seed : (descend(depth - 1, seed + depth) * 31 + depth) & 0xFFFFFF;
}

static long run() {
    long checksum = partitions(73, 73);
    for (long seed = 0; seed < 12000; seed++) checksum += descend(4000, seed);
    return checksum;
}

int main() { time_rounds(run); }
