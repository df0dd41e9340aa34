// A net of masses and springs, hung by its top row, sags under gravity.

import java.util.ArrayList;
import java.util.List;

class Main {
    static final int SIDE = 40;
    static final double TIME_STEP = 0.002;

    static final class Mass {
        double x, y, speedX, speedY;
        final boolean isPinned;
        Mass(double x, double y, boolean isPinned) { this.x = x; this.y = y; this.isPinned = isPinned; }

        void push(double forceX, double forceY) {
            speedX += forceX * TIME_STEP;
            speedY += forceY * TIME_STEP;
        }

        void move() {
            if (isPinned) return;
            push(0.3 - 0.5 * speedX, 9.8 - 0.5 * speedY);
            x += speedX * TIME_STEP;
            y += speedY * TIME_STEP;
        }
    }

    record Spring(Mass a, Mass b) {
        void pull() {
            double dx = b.x - a.x;
            double dy = b.y - a.y;
            double length = Math.sqrt(dx * dx + dy * dy);
            double tension = 900.0 * (length - 1.0) / length;
            a.push(tension * dx, tension * dy);
            b.push(-tension * dx, -tension * dy);
        }
    }

    static long run() {
        List<Mass> masses = new ArrayList<>();
        List<Spring> springs = new ArrayList<>();
        for (int row = 0; row < SIDE; row++) {
            for (int column = 0; column < SIDE; column++) {
                Mass mass = new Mass(column, row, row == 0);
                if (column > 0) springs.add(new Spring(masses.get(masses.size() - 1), mass));
                if (row > 0) springs.add(new Spring(masses.get(masses.size() - SIDE), mass));
                masses.add(mass);
            }
        }
        for (int step = 0; step < 10000; step++) {
            for (Spring spring : springs) spring.pull();
            for (Mass mass : masses) mass.move();
        }
        double total = 0.0;
        for (Mass mass : masses) total += mass.x + mass.y;
        return (long) (total * 1000.0);
    }

    public static void main(String[] args) {
        for (int round = 0; round < 5; round++) {
            long start = System.nanoTime();
            long checksum = run();
            System.out.println(checksum + " " + (System.nanoTime() - start));
        }
    }
}
