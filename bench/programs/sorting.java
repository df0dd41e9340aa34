// Ranks runners with the library's stable sort, by a number and then by a string.

import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;

class Main {
    static final class Random {
        long state = 2024;

        int below(int limit) {
            state = (state * 1103515245 + 12345) & 0x7FFFFFFF;
            return (int) ((state * limit) >> 31);
        }
    }

    static final class Runner {
        final long bib;
        final String club;
        long seconds;
        Runner(long bib, String club) { this.bib = bib; this.club = club; }
    }

    static long run() {
        Random random = new Random();
        List<Runner> runners = new ArrayList<>();
        for (int bib = 0; bib < 20000; bib++) runners.add(new Runner(bib, "club " + random.below(300)));
        long checksum = 0;
        for (int race = 0; race < 30; race++) {
            for (Runner runner : runners) runner.seconds = 7200 + random.below(10000);
            runners.sort(Comparator.comparingLong(runner -> runner.seconds));
            runners.sort(Comparator.comparing(runner -> runner.club));
            for (int place = 0; place < runners.size(); place++) checksum += place * runners.get(place).bib;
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
