package simc.runtime;

/** What compiled code calls, for the operations that have no bytecode of their own. */
public final class Ops {
    private Ops() {}

    public static long[] words(Context context, int slot) { return (long[]) context.table[slot]; }
    public static int[] halves(Context context, int slot) { return (int[]) context.table[slot]; }
    public static byte[] bytes(Context context, int slot) { return (byte[]) context.table[slot]; }
    public static void bind(Context context, int slot, Object buffer) { context.table[slot] = buffer; }
    public static void serve(Context context, int service, long word) { context.serve(service, word); }
    public static long unsigned(byte[] buffer, int index) { return buffer[index] & 0xff; }
    public static long unsigned(int[] buffer, int index) { return buffer[index] & 0xffffffffL; }

    public static void check(boolean holds, long site) { if (!holds) throw fault(site, 0, 0); }
    public static void check(boolean holds, long site, long a) { if (!holds) throw fault(site, a, 0); }
    public static void check(boolean holds, long site, long a, long b) { if (!holds) throw fault(site, a, b); }
    private static Fault fault(long site, long a, long b) { return new Fault(site, a, b); }

    public static boolean equal(long a, long b) { return a == b; }
    public static boolean equal(double a, double b) { return a == b; }
    public static boolean less(long a, long b) { return a < b; }
    public static boolean less(double a, double b) { return a < b; }
    public static boolean lessOrEqual(double a, double b) { return a <= b; }
    public static boolean lessUnsigned(long a, long b) { return a + Long.MIN_VALUE < b + Long.MIN_VALUE; }

    public static boolean select(boolean condition, boolean a, boolean b) { return condition ? a : b; }
    public static long select(boolean condition, long a, long b) { return condition ? a : b; }
    public static double select(boolean condition, double a, double b) { return condition ? a : b; }

    public static long multiplyHigh(long a, long b) { return Math.multiplyHigh(a, b) + (a >> 63 & b) + (b >> 63 & a); }
    public static boolean addOverflows(long a, long b) { return ((a ^ a + b) & (b ^ a + b)) < 0; }
    public static boolean subtractOverflows(long a, long b) { return ((a ^ b) & (a ^ a - b)) < 0; }
    public static boolean multiplyOverflows(long a, long b) { return Math.multiplyHigh(a, b) != a * b >> 63; }
}
