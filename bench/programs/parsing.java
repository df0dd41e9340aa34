// Parses a long formula into a tree by recursive descent, and evaluates the tree.

class Main {
    static final class Random {
        long state = 2024;

        int below(int limit) {
            state = (state * 1103515245 + 12345) & 0x7FFFFFFF;
            return (int) ((state * limit) >> 31);
        }
    }

    static final long MODULUS = 1000003;

    interface Formula {
        long value();
    }

    record Number(long number) implements Formula {
        public long value() { return number; }
    }

    record Variable(String name) implements Formula {
        public long value() { return name.equals("width") ? 640 : name.length(); }
    }

    record Sum(Formula left, Formula right) implements Formula {
        public long value() { return (left.value() + right.value()) % MODULUS; }
    }

    record Product(Formula left, Formula right) implements Formula {
        public long value() { return left.value() * right.value() % MODULUS; }
    }

    static final class Parser {
        final String text;
        int position;
        Parser(String text) { this.text = text; }

        char peek() { return position < text.length() ? text.charAt(position) : 0; }

        boolean accept(char code) {
            while (peek() == ' ') position++;
            if (peek() != code) return false;
            position++;
            return true;
        }

        Formula sum() {
            Formula formula = product();
            while (accept('+')) formula = new Sum(formula, product());
            return formula;
        }

        Formula product() {
            Formula formula = operand();
            while (accept('*')) formula = new Product(formula, operand());
            return formula;
        }

        Formula operand() {
            if (accept('(')) {
                Formula inner = sum();
                position++;
                return inner;
            }
            int start = position;
            while (peek() >= 'a' && peek() <= 'z') position++;
            if (position > start) return new Variable(text.substring(start, position));
            long number = 0;
            while (peek() >= '0' && peek() <= '9') {
                number = number * 10 + peek() - '0';
                position++;
            }
            return new Number(number);
        }
    }

    static void writeFormula(StringBuilder text, Random random, int depth) {
        if (depth == 0) {
            int choice = random.below(4);
            if (choice == 0) text.append("width");
            else if (choice == 1) text.append("gap");
            else text.append(random.below(10000));
            return;
        }
        text.append("(");
        for (int i = 0; i < 3; i++) {
            if (i > 0) text.append(random.below(2) == 0 ? " + " : " * ");
            writeFormula(text, random, depth - 1);
        }
        text.append(")");
    }

    static long run() {
        StringBuilder builder = new StringBuilder();
        writeFormula(builder, new Random(), 8);
        String text = builder.toString();
        long checksum = 0;
        for (int i = 0; i < 800; i++) checksum += new Parser(text).sum().value() + i;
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
