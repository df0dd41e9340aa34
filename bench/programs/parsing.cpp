// Parses a long formula into a tree by recursive descent, and evaluates the tree.

#include <string>
#include <string_view>

#include "twin.hpp"

constexpr long MODULUS = 1000003;

struct Formula {
    virtual long value() const = 0;
};

struct Number final : Formula {
    long number;
    Number(long number) : number(number) {}
    long value() const override { return number; }
};

struct Variable final : Formula {
    std::string_view name;
    Variable(std::string_view name) : name(name) {}
    long value() const override { return name == "width" ? 640 : name.size(); }
};

struct Sum final : Formula {
    const Formula *left, *right;
    Sum(const Formula *left, const Formula *right) : left(left), right(right) {}
    long value() const override { return (left->value() + right->value()) % MODULUS; }
};

struct Product final : Formula {
    const Formula *left, *right;
    Product(const Formula *left, const Formula *right) : left(left), right(right) {}
    long value() const override { return left->value() * right->value() % MODULUS; }
};

struct Parser {
    Arena &arena;
    std::string_view text;
    std::size_t position = 0;

    char peek() const { return position < text.size() ? text[position] : 0; }

    bool accept(char code) {
        while (peek() == ' ') position++;
        if (peek() != code) return false;
        position++;
        return true;
    }

    const Formula *sum() {
        const Formula *formula = product();
        while (accept('+')) formula = arena.make<Sum>(formula, product());
        return formula;
    }

    const Formula *product() {
        const Formula *formula = operand();
        while (accept('*')) formula = arena.make<Product>(formula, operand());
        return formula;
    }

    const Formula *operand() {
        if (accept('(')) {
            const Formula *inner = sum();
            position++;
            return inner;
        }
        std::size_t start = position;
        while (peek() >= 'a' && peek() <= 'z') position++;
        if (position > start) return arena.make<Variable>(text.substr(start, position - start));
        long number = 0;
        for (; peek() >= '0' && peek() <= '9'; position++) number = number * 10 + peek() - '0';
        return arena.make<Number>(number);
    }
};

static void write_formula(std::string &text, Random &random, int depth) {
    if (depth == 0) {
        long choice = random.below(4);
        text += choice == 0 ? "width" : choice == 1 ? "gap" : std::to_string(random.below(10000));
        return;
    }
    text += '(';
    for (int i = 0; i < 3; i++) {
        if (i > 0) text += random.below(2) == 0 ? " + " : " * ";
        write_formula(text, random, depth - 1);
    }
    text += ')';
}

static long run() {
    Random random;
    std::string text;
    write_formula(text, random, 8);
    Arena arena;
    long checksum = 0;
    for (int i = 0; i < 800; i++) {
        checksum += Parser{arena, text}.sum()->value() + i;
        arena.clear();
    }
    return checksum;
}

int main() { time_rounds(run); }
