// c_call.jmf in C.

#include <stdio.h>
#include <time.h>

// Under another name, or the compiler would put its own instructions in place of the call.
long absolute(long n) __asm__("labs");

static long nanoseconds(void) {
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return now.tv_sec * 1000000000 + now.tv_nsec;
}

int main(void) {
    for (int round = 0; round < 5; round++) {
        long start = nanoseconds();
        long checksum = 0;
        for (long i = 0; i < 100000000; i++) {
            checksum ^= absolute(i - 1000);
        }
        printf("%ld %ld\n", checksum, nanoseconds() - start);
    }
}
