// Raises meters and counts the writes, through a hook or by hand as the argument says. The checksum is the count.

import java.lang.reflect.InvocationHandler;
import java.lang.reflect.Method;
import java.lang.reflect.Proxy;
import java.util.Arrays;

class Main {
    static long writes;

    interface Meter {
        long level();
        void setLevel(long level);
    }

    static class PlainMeter implements Meter {
        long level;
        @Override public long level() { return level; }
        @Override public void setLevel(long level) { this.level = level; }
    }

    static final class CountedMeter extends PlainMeter {
        @Override public void setLevel(long level) { writes++; super.setLevel(level); }
    }

    record Counter(Meter meter) implements InvocationHandler {
        @Override public Object invoke(Object proxy, Method method, Object[] args) throws ReflectiveOperationException {
            if (method.getParameterCount() == 1) writes++;
            return method.invoke(meter, args);
        }
    }

    static Meter proxied() {
        Class<?>[] interfaces = {Meter.class};
        return (Meter) Proxy.newProxyInstance(Main.class.getClassLoader(), interfaces, new Counter(new PlainMeter()));
    }

    static void raise(Meter[] meters) {
        for (Meter meter : meters) meter.setLevel(meter.level() + 1);
    }

    public static void main(String[] args) {
        boolean hooked = args[0].equals("hook");
        Meter[] meters = new Meter[500];
        Arrays.setAll(meters, (int i) -> hooked ? proxied() : new CountedMeter());
        for (int round = 0; round < 5; round++) {
            writes = 0;
            long start = System.nanoTime();
            for (int sweep = 0; sweep < (hooked ? 10000 : 100000); sweep++) raise(meters);
            System.out.println(writes + " " + (System.nanoTime() - start));
        }
    }
}
