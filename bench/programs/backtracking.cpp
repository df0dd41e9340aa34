// Recursion over arrays: counts the ways to place queens, and sorts numbers with a quicksort of its own.

#include "twin.hpp"

struct Board {
    long size;
    bool columns[32] = {}, rising[32] = {}, falling[32] = {};

    void mark(long row, long column, bool is_taken) {
        columns[column] = rising[row + column] = falling[row - column + size] = is_taken;
    }

    long solutions(long row) {
        if (row == size) return 1;
        long count = 0;
        for (long column = 0; column < size; column++) {
            if (columns[column] || rising[row + column] || falling[row - column + size]) continue;
            mark(row, column, true);
            count += solutions(row + 1);
            mark(row, column, false);
        }
        return count;
    }
};

static void quick_sort(long *numbers, long low, long high) {
    if (low >= high) return;
    long pivot = numbers[(low + high) / 2], i = low, j = high;
    while (i <= j) {
        while (numbers[i] < pivot) i++;
        while (numbers[j] > pivot) j--;
        if (i <= j) std::swap(numbers[i++], numbers[j--]);
    }
    quick_sort(numbers, low, j);
    quick_sort(numbers, i, high);
}

static long run() {
    Random random;
    std::vector<long> numbers(1000000);
    for (long &number : numbers) number = random.below(1000000);
    quick_sort(numbers.data(), 0, numbers.size() - 1);
    long checksum = Board{12}.solutions(0);
    for (std::size_t i = 0; i < numbers.size(); i++) checksum += numbers[i] * (i % 7);
    return checksum;
}

int main() { time_rounds(run); }
