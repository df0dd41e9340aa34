// Walks the syntax tree of a small program, which counts the steps of Collatz sequences.

class Main {
    abstract static class Node {
        abstract long eval(long[] variables);
    }

    static final class Literal extends Node {
        final long value;
        Literal(long value) { this.value = value; }
        long eval(long[] variables) { return value; }
    }

    static final class Read extends Node {
        final int index;
        Read(int index) { this.index = index; }
        long eval(long[] variables) { return variables[index]; }
    }

    static final class Write extends Node {
        final int index;
        final Node value;
        Write(int index, Node value) { this.index = index; this.value = value; }

        long eval(long[] variables) {
            variables[index] = value.eval(variables);
            return 0;
        }
    }

    abstract static class Binary extends Node {
        final Node left, right;
        Binary(Node left, Node right) { this.left = left; this.right = right; }
    }

    static final class Add extends Binary {
        Add(Node left, Node right) { super(left, right); }
        long eval(long[] variables) { return left.eval(variables) + right.eval(variables); }
    }

    static final class Times extends Binary {
        Times(Node left, Node right) { super(left, right); }
        long eval(long[] variables) { return left.eval(variables) * right.eval(variables); }
    }

    static final class Mask extends Binary {
        Mask(Node left, Node right) { super(left, right); }
        long eval(long[] variables) { return left.eval(variables) & right.eval(variables); }
    }

    static final class Shift extends Binary {
        Shift(Node left, Node right) { super(left, right); }
        long eval(long[] variables) { return left.eval(variables) >> right.eval(variables); }
    }

    static final class Less extends Binary {
        Less(Node left, Node right) { super(left, right); }
        long eval(long[] variables) { return left.eval(variables) < right.eval(variables) ? 1 : 0; }
    }

    static final class While extends Binary {
        While(Node left, Node right) { super(left, right); }

        long eval(long[] variables) {
            while (left.eval(variables) != 0) right.eval(variables);
            return 0;
        }
    }

    static final class Choice extends Node {
        final Node test, yes, no;
        Choice(Node test, Node yes, Node no) { this.test = test; this.yes = yes; this.no = no; }
        long eval(long[] variables) { return test.eval(variables) != 0 ? yes.eval(variables) : no.eval(variables); }
    }

    static final class Sequence extends Node {
        final Node[] steps;
        Sequence(Node... steps) { this.steps = steps; }

        long eval(long[] variables) {
            for (Node step : steps) step.eval(variables);
            return 0;
        }
    }

    static final int START = 0, NUMBER = 1, STEPS = 2;

    static Node increment(int index) { return new Write(index, new Add(new Read(index), new Literal(1))); }

    static long run() {
        Node tripled = new Add(new Times(new Read(NUMBER), new Literal(3)), new Literal(1));
        Node halved = new Shift(new Read(NUMBER), new Literal(1));
        Node next = new Choice(new Mask(new Read(NUMBER), new Literal(1)), tripled, halved);
        Node step = new Sequence(new Write(NUMBER, next), increment(STEPS));
        Node descent = new While(new Less(new Literal(1), new Read(NUMBER)), step);
        Node body = new Sequence(increment(START), new Write(NUMBER, new Read(START)), descent);
        long[] variables = new long[3];
        new While(new Less(new Read(START), new Literal(50000)), body).eval(variables);
        return variables[STEPS];
    }

    public static void main(String[] args) {
        for (int round = 0; round < 5; round++) {
            long start = System.nanoTime();
            long checksum = run();
            System.out.println(checksum + " " + (System.nanoTime() - start));
        }
    }
}
