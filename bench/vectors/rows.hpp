// Rows of numbers by column or, with BY_BLOCK defined, in blocks of eight. Their count is a multiple of eight.
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <vector>

#include "../programs/twin.hpp"

constexpr std::size_t BLOCK = 8;

template <class T, std::size_t FIELDS> struct Rows {
    std::size_t count;
#ifdef BY_BLOCK
    struct Block { T lanes[FIELDS][BLOCK]; };
    std::vector<Block> blocks;

    explicit Rows(std::size_t count) : count(count), blocks(count / BLOCK) {}
    T& at(std::size_t field, std::size_t row) { return blocks[row / BLOCK].lanes[field][row % BLOCK]; }

    // `visit` gets a function from a field to its cell, and the row's place among eight.
    template <class Visit> void for_each_of_eight(Visit visit) {
        for (Block& block : blocks)
            for (std::size_t lane = 0; lane < BLOCK; lane++)
                visit([&](std::size_t field) -> T& { return block.lanes[field][lane]; }, lane);
    }

    template <class Visit> void for_each(Visit visit) {
        for_each_of_eight([&](auto row, std::size_t) { visit(row); });
    }
#else
    std::array<std::vector<T>, FIELDS> columns;

    explicit Rows(std::size_t count) : count(count) { columns.fill(std::vector<T>(count)); }
    T& at(std::size_t field, std::size_t row) { return columns[field][row]; }

    template <class Visit> void for_each_of_eight(Visit visit) {
        for (std::size_t first = 0, end = count; first < end; first += BLOCK)
            for (std::size_t lane = 0; lane < BLOCK; lane++)
                visit([&](std::size_t field) -> T& { return columns[field][first + lane]; }, lane);
    }

    template <class Visit> void for_each(Visit visit) {
        for (std::size_t row = 0, end = count; row < end; row++)
            visit([&](std::size_t field) -> T& { return columns[field][row]; });
    }
#endif
};
