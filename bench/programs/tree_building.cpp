// Builds, walks and drops binary trees of many sizes, while one large tree stays alive.

#include "twin.hpp"

struct Tree {
    const Tree *left, *right;

    long count() const { return left ? 1 + left->count() + right->count() : 1; }
};

static const Tree *grow(Arena &arena, int depth) {
    if (depth == 0) return arena.make<Tree>(nullptr, nullptr);
    const Tree *left = grow(arena, depth - 1);
    return arena.make<Tree>(left, grow(arena, depth - 1));
}

static long run() {
    Arena lasting, passing;
    const Tree *kept = grow(lasting, 17);
    long checksum = 0;
    for (int depth = 4; depth <= 16; depth += 4) {
        for (int i = 0; i < 1 << (22 - depth); i++) {
            checksum += grow(passing, depth)->count();
            passing.clear();
        }
    }
    return checksum + kept->count();
}

int main() { time_rounds(run); }
