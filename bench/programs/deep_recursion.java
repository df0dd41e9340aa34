// Calls and little else: a bushy recursion that counts partitions, and a thin one thousands of frames deep.

class Main {
    // The ways to write `total` as a sum of numbers no greater than `largest`.
    static long partitions(int total, int largest) {
        if (total == 0) return 1;
        if (total < 0 || largest == 0) return 0;
        return partitions(total - largest, largest) + partitions(total, largest - 1);
    }

    // Works on the way back up, so that it cannot become a loop.
    static long descend(int depth, long seed) {
        return depth == 0 ? seed : (descend(depth - 1, seed + depth) * 31 + depth) & 0xFFFFFF;
    }

    static long run() {
        long checksum = partitions(73, 73);
        for (int seed = 0; seed < 12000; seed++) checksum += descend(4000, seed);
        return checksum;
    }

    public static void main(String[] args) {
        for (int round = 0; round < 5; round++) {
            long start = System.nanoTime();
            long checksum = run();
            System.out.println(checksum + " " + (System.nanoTime() - start));
        }
    }
}
