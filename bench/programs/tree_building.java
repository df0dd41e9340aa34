// Builds, walks and drops binary trees of many sizes, while one large tree stays alive.

class Main {
    record Tree(Tree left, Tree right) {
        long count() { return left == null ? 1 : 1 + left.count() + right.count(); }
    }

    static Tree grow(int depth) {
        return depth == 0 ? new Tree(null, null) : new Tree(grow(depth - 1), grow(depth - 1));
    }

    static long run() {
        Tree kept = grow(17);
        long checksum = 0;
        for (int depth = 4; depth <= 16; depth += 4) {
            for (int i = 0; i < 1 << (22 - depth); i++) checksum += grow(depth).count();
        }
        return checksum + kept.count();
    }

    public static void main(String[] args) {
        for (int round = 0; round < 5; round++) {
            long start = System.nanoTime();
            long checksum = run();
            System.out.println(checksum + " " + (System.nanoTime() - start));
        }
    }
}
