import java.util.concurrent.ArrayBlockingQueue;
import java.util.concurrent.BlockingQueue;

// round_trip.jmf with two threads. It makes fewer trips, and the checksum counts them.
class Main {
    public static void main(String[] arguments) throws InterruptedException {
        BlockingQueue<Long> requests = new ArrayBlockingQueue<>(16);
        BlockingQueue<Long> replies = new ArrayBlockingQueue<>(16);
        Thread server = new Thread(() -> {
            try {
                while (true) {
                    replies.put(requests.take() + 1);
                }
            } catch (InterruptedException stopped) {
                return;
            }
        });
        server.start();
        for (int round = 0; round < 5; round++) {
            long start = System.nanoTime();
            long n = 0;
            while (n < 20_000) {
                requests.put(n);
                n = replies.take();
            }
            System.out.println(n + " " + (System.nanoTime() - start));
        }
        server.interrupt();
    }
}
