// What shapes.jmf calls.

#include <cstdint>
#include <cstdio>

struct Shape {
    virtual ~Shape() = default;
    virtual double area() = 0;
    virtual void scale(float factor, std::int32_t times) = 0;
};

struct Square : Shape {
    double side;
    explicit Square(double side) : side(side) {}
    double area() override { return side * side; }
    void scale(float factor, std::int32_t times) override {
        for (std::int32_t i = 0; i < times; i++) side *= factor;
    }
};

struct Chooser {
    virtual void add(void *activity) = 0;
    virtual void *next() = 0;
};

struct LatestFirst : Chooser {
    void *ready[16];
    int count = 0;
    void add(void *activity) override { ready[count++] = activity; }
    void *next() override { return ready[--count]; }
};

struct Inner {
    std::uint8_t tag;
    double weight;
};

struct Outer {
    bool flag;
    Inner inner;
    std::int16_t small;
};

using Wide = double (*)(std::int32_t, float, long, long, long, long, long, std::int8_t, double);

static std::int32_t (*listener)(std::int32_t);

extern "C" {
Shape *new_square(double side) { return new Square(side); }
void delete_shape(Shape *shape) { delete shape; }
Chooser *new_chooser() { return new LatestFirst(); }

Shape *larger_when_doubled(Shape *a, Shape *b) {
    a->scale(2, 1);
    b->scale(2, 1);
    return a->area() > b->area() ? a : b;
}

long negate(Outer *outer) {
    *outer = {!outer->flag, {outer->inner.tag, -outer->inner.weight}, static_cast<std::int16_t>(-outer->small)};
    return sizeof(Outer);
}

long digits(long a, long b, double c, long d, long e, long f, long g, std::int8_t h, float i, long j) {
    long all[] = {a, b, static_cast<long>(c), d, e, f, g, h, static_cast<long>(i), j}, number = 0;
    for (long digit : all) number = 10 * number + digit;
    return number;
}

double call_wide(Wide wide) { return wide(-1, 2.5f, 3, 4, 5, 6, 7, -8, 9.5); }
void set_listener(std::int32_t (*function)(std::int32_t)) { listener = function; }
std::int32_t notify(std::int32_t event) { return listener(event); }
void farewell() { std::printf("from C\n"); }
}
