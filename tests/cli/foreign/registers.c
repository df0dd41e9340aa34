// Calls at the edges of the registers, where calling conventions differ.
#include <stdarg.h>

typedef struct { double a, b, c, d; } Doubles;
typedef struct { float a, b, c; } Singles;
typedef struct { long a; double b; } Mixed;
typedef struct { long a, b, c; } Longs;

Doubles swap_doubles(Doubles it) { return (Doubles){it.d, it.c, it.b, it.a}; }
Singles turn_singles(Singles it) { return (Singles){it.b, it.c, it.a}; }

// Two float registers are left for the struct, and then perhaps none for `last`.
double after_singles(Doubles a, double b, double c, Singles d, double last) {
  return a.d + b + c + 10 * d.a + 100 * d.c + 1000 * last;
}

long after_mixed(long a, long b, long c, long d, long e, long f, long g, Mixed h, long last) {
  return a + b + c + d + e + f + g + 100 * h.a + 1000 * (long)h.b + 10000 * last;
}

// The callee may change its copy, and the ninth address has no register.
Longs add_longs(Longs a, long b, long c, long d, long e, long f, long g, long h, Longs i) {
  a.a += i.a + b + c + d + e + f + g + h;
  a.c += i.c;
  return a;
}

long sum(int count, ...) {
  va_list rest;
  va_start(rest, count);
  long total = 0;
  while (count--) total = 10 * total + va_arg(rest, long);
  va_end(rest);
  return total;
}

// What lives across the call is in the registers that a callee must keep.
double call_back(double (*function)(long, long, long, long, long, long, long, long, long, double), double x, long n) {
  double square = x * x;
  return function(1, 2, 3, 4, 5, 6, 7, 8, 9, x) + function(0, 0, 0, 0, 0, 0, 0, 0, n, square) + x + square + n;
}
