// Recursion over arrays: counts the ways to place queens, and sorts numbers with a quicksort of its own.

class Main {
    static final class Random {
        long state = 2024;

        int below(int limit) {
            state = (state * 1103515245 + 12345) & 0x7FFFFFFF;
            return (int) ((state * limit) >> 31);
        }
    }

    static final class Board {
        final int size;
        final boolean[] columns = new boolean[32], rising = new boolean[32], falling = new boolean[32];
        Board(int size) { this.size = size; }

        void mark(int row, int column, boolean isTaken) {
            columns[column] = rising[row + column] = falling[row - column + size] = isTaken;
        }

        long solutions(int row) {
            if (row == size) return 1;
            long count = 0;
            for (int column = 0; column < size; column++) {
                if (columns[column] || rising[row + column] || falling[row - column + size]) continue;
                mark(row, column, true);
                count += solutions(row + 1);
                mark(row, column, false);
            }
            return count;
        }
    }

    static void quickSort(long[] numbers, int low, int high) {
        if (low >= high) return;
        long pivot = numbers[(low + high) / 2];
        int i = low, j = high;
        while (i <= j) {
            while (numbers[i] < pivot) i++;
            while (numbers[j] > pivot) j--;
            if (i <= j) {
                long moved = numbers[i];
                numbers[i++] = numbers[j];
                numbers[j--] = moved;
            }
        }
        quickSort(numbers, low, j);
        quickSort(numbers, i, high);
    }

    static long run() {
        Random random = new Random();
        long[] numbers = new long[1000000];
        for (int i = 0; i < numbers.length; i++) numbers[i] = random.below(1000000);
        quickSort(numbers, 0, numbers.length - 1);
        long checksum = new Board(12).solutions(0);
        for (int i = 0; i < numbers.length; i++) checksum += numbers[i] * (i % 7);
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
