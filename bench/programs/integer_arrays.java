// Three loops over arrays of integers: an edit distance, a knapsack and a matrix product.

class Main {
    static final class Random {
        long state = 2024;

        int below(int limit) {
            state = (state * 1103515245 + 12345) & 0x7FFFFFFF;
            return (int) ((state * limit) >> 31);
        }
    }

    static long[] randomNumbers(Random random, int count, int limit) {
        long[] numbers = new long[count];
        for (int i = 0; i < count; i++) numbers[i] = random.below(limit);
        return numbers;
    }

    static long editDistance(long[] a, long[] b) {
        long[] costs = new long[b.length + 1];
        for (int j = 0; j < costs.length; j++) costs[j] = j;
        for (int i = 0; i < a.length; i++) {
            long diagonal = costs[0];
            costs[0] = i + 1;
            for (int j = 0; j < b.length; j++) {
                long replaced = a[i] == b[j] ? diagonal : diagonal + 1;
                diagonal = costs[j + 1];
                costs[j + 1] = Math.min(replaced, Math.min(diagonal, costs[j]) + 1);
            }
        }
        return costs[b.length];
    }

    static long bestLoad(long[] weights, long[] prices, int capacity) {
        long[] best = new long[capacity + 1];
        for (int item = 0; item < weights.length; item++) {
            int weight = (int) weights[item];
            long price = prices[item];
            for (int room = capacity; room >= weight; room--) {
                best[room] = Math.max(best[room], best[room - weight] + price);
            }
        }
        return best[capacity];
    }

    static long productSum(long[] a, long[] b, int side) {
        long[] product = new long[side * side];
        for (int i = 0; i < side; i++) {
            for (int k = 0; k < side; k++) {
                long factor = a[i * side + k];
                for (int j = 0; j < side; j++) product[i * side + j] += factor * b[k * side + j];
            }
        }
        long sum = 0;
        for (long cell : product) sum += cell;
        return sum;
    }

    static long run() {
        Random random = new Random();
        long distance = editDistance(randomNumbers(random, 5000, 4), randomNumbers(random, 5000, 4));
        long load = bestLoad(randomNumbers(random, 2000, 300), randomNumbers(random, 2000, 1000), 30000);
        long sum = productSum(randomNumbers(random, 160000, 10), randomNumbers(random, 160000, 10), 400);
        return distance + load + sum;
    }

    public static void main(String[] args) {
        for (int round = 0; round < 5; round++) {
            long start = System.nanoTime();
            long checksum = run();
            System.out.println(checksum + " " + (System.nanoTime() - start));
        }
    }
}
