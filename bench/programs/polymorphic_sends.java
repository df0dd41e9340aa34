// A signal passes through a rack of effects: one send site that sees six classes.

class Main {
    static final class Random {
        long state = 2024;

        int below(int limit) {
            state = (state * 1103515245 + 12345) & 0x7FFFFFFF;
            return (int) ((state * limit) >> 31);
        }
    }

    abstract static class Effect {
        abstract long apply(long sample);
    }

    static final class Gain extends Effect {
        final long percent;
        Gain(long percent) { this.percent = percent; }
        long apply(long sample) { return sample * percent / 100; }
    }

    static final class Clip extends Effect {
        final long limit;
        Clip(long limit) { this.limit = limit; }
        long apply(long sample) { return Math.min(Math.max(sample, -limit), limit); }
    }

    static final class Smooth extends Effect {
        long level;
        long apply(long sample) {
            level = (level + sample) >> 1;
            return level;
        }
    }

    static final class Echo extends Effect {
        long previous;
        long apply(long sample) {
            long mixed = sample - (previous >> 2);
            previous = sample;
            return mixed;
        }
    }

    static final class Invert extends Effect {
        long apply(long sample) { return -sample; }
    }

    static final class Blend extends Effect {
        final Effect left, right;
        Blend(Effect left, Effect right) { this.left = left; this.right = right; }
        long apply(long sample) { return (left.apply(sample) + right.apply(sample)) >> 1; }
    }

    static Effect makeEffect(Random random, int depth) {
        return switch (random.below(depth < 2 ? 6 : 5)) {
            case 0 -> new Gain(90 + random.below(30));
            case 1 -> new Clip(20000 + random.below(10000));
            case 2 -> new Smooth();
            case 3 -> new Echo();
            case 4 -> new Invert();
            default -> new Blend(makeEffect(random, depth + 1), makeEffect(random, depth + 1));
        };
    }

    static long run() {
        Random random = new Random();
        Effect[] rack = new Effect[48];
        for (int i = 0; i < rack.length; i++) rack[i] = makeEffect(random, 0);
        long checksum = 0;
        for (int tick = 0; tick < 1000000; tick++) {
            long input = random.below(65536) - 32768;
            long sample = 0;
            for (Effect effect : rack) sample = effect.apply(sample + input);
            checksum += Math.abs(sample);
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
