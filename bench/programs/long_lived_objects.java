// Accounts collect payments and are now and then closed: old objects keep pointing at new ones.

class Main {
    static final class Random {
        long state = 2024;

        int below(int limit) {
            state = (state * 1103515245 + 12345) & 0x7FFFFFFF;
            return (int) ((state * limit) >> 31);
        }
    }

    record Payment(long amount, Payment earlier) {}

    static final class Account {
        Payment latest;
        int count;

        void pay(long amount) {
            latest = new Payment(amount, latest);
            count++;
        }

        long balance() {
            long total = 0;
            for (Payment payment = latest; payment != null; payment = payment.earlier) total += payment.amount;
            return total;
        }
    }

    static long run() {
        Random random = new Random();
        Account[] accounts = new Account[100000];
        for (int i = 0; i < accounts.length; i++) accounts[i] = new Account();
        long checksum = 0;
        for (int step = 0; step < 2000000; step++) {
            int number = random.below(accounts.length);
            Account account = accounts[number];
            account.pay(random.below(500));
            if (account.count == 12) {
                checksum += account.balance();
                accounts[number] = new Account();
            }
        }
        for (Account account : accounts) checksum += 3 * account.balance();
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
