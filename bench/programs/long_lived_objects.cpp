// Accounts collect payments and are now and then closed: old objects keep pointing at new ones.

#include "twin.hpp"

struct Payment {
    long amount;
    const Payment *earlier;
};

struct Account {
    const Payment *latest = nullptr;
    long count = 0;

    void pay(Arena &arena, long amount) {
        latest = arena.make<Payment>(amount, latest);
        count++;
    }

    long balance() const {
        long total = 0;
        for (const Payment *payment = latest; payment; payment = payment->earlier) total += payment->amount;
        return total;
    }
};

static long run() {
    Random random;
    Arena arena;
    std::vector<Account> accounts(100000);
    long checksum = 0;
    for (int step = 0; step < 2000000; step++) {
        Account &account = accounts[random.below(accounts.size())];
        account.pay(arena, random.below(500));
        if (account.count == 12) {
            checksum += account.balance();
            account = Account();
        }
    }
    for (const Account &account : accounts) checksum += 3 * account.balance();
    return checksum;
}

int main() { time_rounds(run); }
