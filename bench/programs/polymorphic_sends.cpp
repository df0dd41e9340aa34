// A signal passes through a rack of effects: one send site that sees six classes.

#include <algorithm>
#include <cstdlib>

#include "twin.hpp"

struct Effect {
    virtual long apply(long sample) = 0;
};

struct Gain final : Effect {
    long percent;
    Gain(long percent) : percent(percent) {}
    long apply(long sample) override { return sample * percent / 100; }
};

struct Clip final : Effect {
    long limit;
    Clip(long limit) : limit(limit) {}
    long apply(long sample) override { return std::clamp(sample, -limit, limit); }
};

struct Smooth final : Effect {
    long level = 0;
    long apply(long sample) override { return level = (level + sample) >> 1; }
};

struct Echo final : Effect {
    long previous = 0;
    long apply(long sample) override { return sample - (std::exchange(previous, sample) >> 2); }
};

struct Invert final : Effect {
    long apply(long sample) override { return -sample; }
};

struct Blend final : Effect {
    Effect *left, *right;
    Blend(Effect *left, Effect *right) : left(left), right(right) {}
    long apply(long sample) override { return (left->apply(sample) + right->apply(sample)) >> 1; }
};

static Effect *make_effect(Arena &arena, Random &random, int depth) {
    switch (random.below(depth < 2 ? 6 : 5)) {
    case 0: return arena.make<Gain>(90 + random.below(30));
    case 1: return arena.make<Clip>(20000 + random.below(10000));
    case 2: return arena.make<Smooth>();
    case 3: return arena.make<Echo>();
    case 4: return arena.make<Invert>();
    }
    Effect *left = make_effect(arena, random, depth + 1);
    return arena.make<Blend>(left, make_effect(arena, random, depth + 1));
}

static long run() {
    Random random;
    Arena arena;
    std::vector<Effect *> rack(48);
    for (Effect *&effect : rack) effect = make_effect(arena, random, 0);
    long checksum = 0;
    for (int tick = 0; tick < 1000000; tick++) {
        long input = random.below(65536) - 32768, sample = 0;
        for (Effect *effect : rack) sample = effect->apply(sample + input);
        checksum += std::abs(sample);
    }
    return checksum;
}

int main() { time_rounds(run); }
