// Finds the cheapest routes and the fewest hops from several towns of a random road map.

import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.List;
import java.util.PriorityQueue;
import java.util.Queue;

class Main {
    static final class Random {
        long state = 2024;

        int below(int limit) {
            state = (state * 1103515245 + 12345) & 0x7FFFFFFF;
            return (int) ((state * limit) >> 31);
        }
    }

    static final int UNREACHED = 1000000000;

    static final class Town {
        final List<Road> roads = new ArrayList<>();
        int distance;
    }

    record Road(Town to, int length) {}

    record Visit(Town town, int distance) implements Comparable<Visit> {
        public int compareTo(Visit other) { return Integer.compare(distance, other.distance); }
    }

    static void measureRoutes(Town start) {
        Queue<Visit> agenda = new PriorityQueue<>();
        start.distance = 0;
        agenda.add(new Visit(start, 0));
        while (!agenda.isEmpty()) {
            Visit visit = agenda.remove();
            if (visit.distance > visit.town.distance) continue;
            for (Road road : visit.town.roads) {
                int distance = visit.distance + road.length;
                if (distance < road.to.distance) {
                    road.to.distance = distance;
                    agenda.add(new Visit(road.to, distance));
                }
            }
        }
    }

    static void measureHops(Town start) {
        Queue<Town> reached = new ArrayDeque<>();
        start.distance = 0;
        reached.add(start);
        while (!reached.isEmpty()) {
            Town town = reached.remove();
            for (Road road : town.roads) {
                if (road.to.distance == UNREACHED) {
                    road.to.distance = town.distance + 1;
                    reached.add(road.to);
                }
            }
        }
    }

    // Adds up the distances, and forgets them.
    static long harvest(Town[] towns) {
        long total = 0;
        for (Town town : towns) {
            if (town.distance != UNREACHED) total += town.distance;
            town.distance = UNREACHED;
        }
        return total;
    }

    static long run() {
        Random random = new Random();
        Town[] towns = new Town[20000];
        for (int i = 0; i < towns.length; i++) towns[i] = new Town();
        for (Town town : towns) {
            for (int i = 0; i < 5; i++) {
                town.roads.add(new Road(towns[random.below(towns.length)], 1 + random.below(100)));
            }
        }
        long checksum = harvest(towns);
        for (int start = 0; start < 25; start++) {
            measureRoutes(towns[start]);
            checksum += harvest(towns);
            measureHops(towns[start]);
            checksum += harvest(towns);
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
