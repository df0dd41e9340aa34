// An event queue kept in an immutable heap: every step copies a path, and nearly all copies die young.

class Main {
    static final class Random {
        long state = 2024;

        int below(int limit) {
            state = (state * 1103515245 + 12345) & 0x7FFFFFFF;
            return (int) ((state * limit) >> 31);
        }
    }

    record Heap(long time, Heap left, Heap right) {}

    // Swapping the children on the way down keeps the paths short on average.
    static Heap merge(Heap a, Heap b) {
        if (a == null) return b;
        if (b == null) return a;
        if (a.time <= b.time) return new Heap(a.time, merge(a.right, b), a.left);
        return new Heap(b.time, merge(b.right, a), b.left);
    }

    static Heap schedule(Heap queue, long time) { return merge(queue, new Heap(time, null, null)); }

    static long run() {
        Random random = new Random();
        Heap queue = null;
        for (int i = 0; i < 200; i++) queue = schedule(queue, random.below(1000));
        long checksum = 0;
        for (int step = 0; step < 2000000; step++) {
            long now = queue.time;
            queue = schedule(merge(queue.left, queue.right), now + random.below(1000));
            checksum += now;
        }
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
