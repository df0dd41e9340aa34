// An event queue kept in an immutable heap: every step copies a path, and nearly all copies die young.

#include "twin.hpp"

struct Heap {
    long time;
    const Heap *left, *right;
};

static const Heap *merge(Arena &arena, const Heap *a, const Heap *b) {
    if (!a) return b;
    if (!b) return a;
    if (a->time > b->time) std::swap(a, b);
    return arena.make<Heap>(a->time, merge(arena, a->right, b), a->left);
}

static const Heap *schedule(Arena &arena, const Heap *queue, long time) {
    return merge(arena, queue, arena.make<Heap>(time, nullptr, nullptr));
}

static const Heap *copy(Arena &arena, const Heap *heap) {
    return heap ? arena.make<Heap>(heap->time, copy(arena, heap->left), copy(arena, heap->right)) : nullptr;
}

static long run() {
    Random random;
    Arena arena, spare;
    const Heap *queue = nullptr;
    for (int i = 0; i < 200; i++) queue = schedule(arena, queue, random.below(1000));
    long checksum = 0;
    for (int step = 0; step < 2000000; step++) {
        long now = queue->time;
        queue = schedule(arena, merge(arena, queue->left, queue->right), now + random.below(1000));
        checksum += now;
        // The queue moves to the other arena now and then, which drops all of its old versions.
        if (step % 2048 == 0) {
            std::swap(arena, spare);
            arena.clear();
            queue = copy(arena, queue);
        }
    }
    return checksum;
}

int main() { time_rounds(run); }
