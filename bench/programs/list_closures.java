// Higher-order operations over immutable linked lists: the library's, and recursive ones of the program's own.

import java.util.function.LongBinaryOperator;
import java.util.function.LongPredicate;
import java.util.function.LongUnaryOperator;

class Main {
    record Cell(long head, Cell tail) {}

    static Cell numbers(long from, long to) { return from == to ? null : new Cell(from, numbers(from + 1, to)); }

    static Cell changed(Cell list, LongUnaryOperator change) {
        if (list == null) return null;
        Cell rest = changed(list.tail, change);
        return new Cell(change.applyAsLong(list.head), rest);
    }

    static Cell kept(Cell list, LongPredicate test) {
        if (list == null) return null;
        return test.test(list.head) ? new Cell(list.head, kept(list.tail, test)) : kept(list.tail, test);
    }

    static long folded(Cell list, long sum, LongBinaryOperator add) {
        return list == null ? sum : folded(list.tail, add.applyAsLong(sum, list.head), add);
    }

    static long run() {
        long checksum = 0;
        for (int i = 0; i < 6000; i++) {
            long turn = i;
            Cell list = numbers(turn, turn + 1000);
            Cell scaled = changed(list, n -> n * 3 + turn);
            Cell chosen = changed(kept(scaled, n -> n % 4 != 0), n -> n ^ turn);
            checksum += folded(chosen, 0, (sum, n) -> (sum * 31 + n) & 0xFFFFFF);
            checksum += folded(kept(list, n -> (n & 8) == 0), 0, Math::max);
            Cell squares = changed(kept(changed(list, n -> n * n), n -> n % 3 == 1), n -> n - turn);
            checksum += folded(squares, 0, Long::sum);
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
