// Writes pages of made-up words, then splits, edits, searches and counts them.

import java.util.HashMap;
import java.util.Locale;
import java.util.Map;

class Main {
    static final class Random {
        long state = 2024;

        int below(int limit) {
            state = (state * 1103515245 + 12345) & 0x7FFFFFFF;
            return (int) ((state * limit) >> 31);
        }
    }

    static String writePage(Random random, String[] syllables) {
        StringBuilder page = new StringBuilder();
        for (int word = 0; word < 500; word++) {
            if (word > 0) page.append(" ");
            for (int left = 1 + random.below(4); left > 0; left--) {
                page.append(syllables[random.below(syllables.length)]);
            }
        }
        return page.toString();
    }

    static long run() {
        Random random = new Random();
        String[] syllables = "ka lo mi ren tu sha vo ne dri pa".split(" ");
        Map<String, Integer> counts = new HashMap<>();
        long checksum = 0;
        for (int number = 0; number < 3000; number++) {
            String page = writePage(random, syllables);
            for (String word : page.split(" ")) {
                String key = word.startsWith("sha") ? word.substring(3).toUpperCase(Locale.ROOT) + number % 10 : word;
                counts.put(key, counts.getOrDefault(key, 0) + 1);
            }
            checksum += page.replace("ren", "r").length() + page.indexOf("kalomi");
        }
        for (String key : counts.keySet()) checksum += key.length() * counts.get(key);
        return checksum + counts.size();
    }

    public static void main(String[] args) {
        for (int round = 0; round < 5; round++) {
            long start = System.nanoTime();
            long checksum = run();
            System.out.println(checksum + " " + (System.nanoTime() - start));
        }
    }
}
