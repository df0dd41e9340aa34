// Three loops over arrays of integers: an edit distance, a knapsack and a matrix product.

#include <algorithm>
#include <numeric>

#include "twin.hpp"

using Numbers = std::vector<long>;

static Numbers random_numbers(Random &random, long count, long limit) {
    Numbers numbers(count);
    for (long &number : numbers) number = random.below(limit);
    return numbers;
}

static long edit_distance(const Numbers &a, const Numbers &b) {
    Numbers costs(b.size() + 1);
    std::iota(costs.begin(), costs.end(), 0);
    for (std::size_t i = 0; i < a.size(); i++) {
        long diagonal = costs[0];
        costs[0] = i + 1;
        for (std::size_t j = 0; j < b.size(); j++) {
            long replaced = a[i] == b[j] ? diagonal : diagonal + 1;
            diagonal = costs[j + 1];
            costs[j + 1] = std::min(replaced, std::min(diagonal, costs[j]) + 1);
        }
    }
    return costs.back();
}

static long best_load(const Numbers &weights, const Numbers &prices, long capacity) {
    Numbers best(capacity + 1);
    for (std::size_t item = 0; item < weights.size(); item++) {
        long weight = weights[item], price = prices[item];
        for (long room = capacity; room >= weight; room--) {
            best[room] = std::max(best[room], best[room - weight] + price);
        }
    }
    return best[capacity];
}

static long product_sum(const Numbers &a, const Numbers &b, long side) {
    Numbers product(side * side);
    for (long i = 0; i < side; i++) {
        for (long k = 0; k < side; k++) {
            long factor = a[i * side + k];
            for (long j = 0; j < side; j++) product[i * side + j] += factor * b[k * side + j];
        }
    }
    return std::accumulate(product.begin(), product.end(), 0L);
}

static long run() {
    Random random;
    Numbers from = random_numbers(random, 5000, 4), to = random_numbers(random, 5000, 4);
    Numbers weights = random_numbers(random, 2000, 300), prices = random_numbers(random, 2000, 1000);
    Numbers a = random_numbers(random, 160000, 10), b = random_numbers(random, 160000, 10);
    return edit_distance(from, to) + best_load(weights, prices, 30000) + product_sum(a, b, 400);
}

int main() { time_rounds(run); }
