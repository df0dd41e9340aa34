// Prices a list of orders again and again with filter, map and fold, under discounts composed from closures.

import java.util.List;
import java.util.function.LongUnaryOperator;
import java.util.stream.IntStream;

class Main {
    static final class Random {
        long state = 2024;

        int below(int limit) {
            state = (state * 1103515245 + 12345) & 0x7FFFFFFF;
            return (int) ((state * limit) >> 31);
        }
    }

    record Order(int region, long units, long price) {}

    static LongUnaryOperator compose(LongUnaryOperator first, LongUnaryOperator second) {
        return amount -> second.applyAsLong(first.applyAsLong(amount));
    }

    static LongUnaryOperator percentOff(long percent) { return amount -> amount - amount * percent / 100; }
    static LongUnaryOperator cappedAt(long limit) { return amount -> Math.min(amount, limit); }

    static long run() {
        Random random = new Random();
        List<Order> orders = IntStream.range(0, 1000)
            .mapToObj(i -> new Order(random.below(8), 1 + random.below(20), random.below(900)))
            .toList();
        long checksum = 0;
        for (int day = 0; day < 15000; day++) {
            int closed = day % 8;
            LongUnaryOperator discount = compose(percentOff(day % 30), cappedAt(5000 + day));
            List<Long> bills = orders.stream()
                .filter(order -> order.region != closed)
                .map(order -> discount.applyAsLong(order.units * order.price))
                .toList();
            checksum += bills.stream().mapToLong(bill -> bill).sum();
            checksum += bills.stream().filter(bill -> bill % 7 == closed).count();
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
