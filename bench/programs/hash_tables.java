// A stock list keyed by numbers, with removals, and a random walk that remembers its places in a set of objects.

import java.util.HashMap;
import java.util.HashSet;
import java.util.Map;
import java.util.Set;

class Main {
    static final class Random {
        long state = 2024;

        int below(int limit) {
            state = (state * 1103515245 + 12345) & 0x7FFFFFFF;
            return (int) ((state * limit) >> 31);
        }
    }

    record Place(int x, int y) {
        @Override public int hashCode() { return x * 7919 + y; }
    }

    static long tradeStock(Random random) {
        Map<Integer, Integer> stock = new HashMap<>();
        for (int order = 0; order < 3000000; order++) {
            int article = random.below(50000) * 37;
            int units = stock.getOrDefault(article, 0) + random.below(21) - 10;
            if (units > 0) stock.put(article, units); else stock.remove(article);
        }
        long total = 0;
        for (int units : stock.values()) total += units;
        return total + stock.size();
    }

    static long countPlaces(Random random) {
        Set<Place> visited = new HashSet<>();
        Place here = new Place(0, 0);
        for (int step = 0; step < 1500000; step++) {
            here = new Place(here.x + random.below(3) - 1, here.y + random.below(3) - 1);
            visited.add(here);
        }
        return visited.size();
    }

    static long run() {
        Random random = new Random();
        return tradeStock(random) * 1000003 + countPlaces(random);
    }

    public static void main(String[] args) {
        for (int round = 0; round < 5; round++) {
            long start = System.nanoTime();
            long checksum = run();
            System.out.println(checksum + " " + (System.nanoTime() - start));
        }
    }
}
