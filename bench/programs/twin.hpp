// What the C++ twins share: the rounds that the runner reads, the random numbers, and an arena.
#pragma once

#include <chrono>
#include <cstddef>
#include <cstdio>
#include <memory>
#include <new>
#include <utility>
#include <vector>

inline void time_rounds(long (*run)()) {
    for (int round = 0; round < 5; round++) {
        // Hidden from the compiler, which could otherwise do a pure function's work once for all rounds.
        asm volatile("" : "+r"(run));
        auto start = std::chrono::steady_clock::now();
        long checksum = run();
        std::chrono::nanoseconds taken = std::chrono::steady_clock::now() - start;
        std::printf("%ld %ld\n", checksum, static_cast<long>(taken.count()));
    }
}

struct Random {
    long state = 2024;

    long below(long limit) {
        state = (state * 1103515245 + 12345) & 0x7FFFFFFF;
        return (state * limit) >> 31;
    }
};

// Objects that need no destructor, and are all dropped at once. The memory is kept for those that come next.
class Arena {
    static constexpr std::size_t CHUNK = 1 << 20;
    std::vector<std::unique_ptr<char[]>> chunks;
    std::size_t used = 0;
    char *next = nullptr, *end = nullptr;

    [[gnu::noinline]] void refill() {
        if (used == chunks.size()) chunks.emplace_back(new char[CHUNK]);
        next = chunks[used++].get();
        end = next + CHUNK;
    }

public:
    template <class T, class... Args> T *make(Args &&...args) {
        static_assert(alignof(T) == 8 && sizeof(T) <= CHUNK);
        if (static_cast<std::size_t>(end - next) < sizeof(T)) refill();
        return new (std::exchange(next, next + sizeof(T))) T{std::forward<Args>(args)...};
    }

    void clear() {
        used = 0;
        next = end = nullptr;
    }
};
