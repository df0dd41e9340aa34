// Reads fields by names that are only known when the program runs, with the lookup cached.

import java.lang.reflect.Field;
import java.util.HashMap;
import java.util.Map;

class Main {
    static final class Box {
        long width, height, depth, weight;

        Box(long width, long height, long depth, long weight) {
            this.width = width;
            this.height = height;
            this.depth = depth;
            this.weight = weight;
        }
    }

    static long run(String[] args) throws IllegalAccessException {
        String[] names = (args.length == 0 ? "width height depth weight" : args[0]).split(" ");
        Map<String, Field> fields = new HashMap<>();
        for (Field field : Box.class.getDeclaredFields()) {
            field.setAccessible(true);
            fields.put(field.getName(), field);
        }
        Object[] boxes = new Object[1000];
        for (int i = 0; i < boxes.length; i++) boxes[i] = new Box(i, i + 1, i + 2, i * 3);
        long checksum = 0;
        for (int sweep = 0; sweep < 5000; sweep++) {
            for (Object box : boxes) {
                for (String name : names) checksum += (Long) fields.get(name).get(box);
            }
        }
        return checksum;
    }

    public static void main(String[] args) throws IllegalAccessException {
        for (int round = 0; round < 5; round++) {
            long start = System.nanoTime();
            long checksum = run(args);
            System.out.println(checksum + " " + (System.nanoTime() - start));
        }
    }
}
