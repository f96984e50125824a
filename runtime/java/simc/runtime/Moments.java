package simc.runtime;

import java.math.BigInteger;

/** The count, sum, spread and extremes of some values: the same sums in the same order as `statistics/moments.rs`. */
@SuppressWarnings("strictfp") // Java 11 needs it.
final strictfp class Moments {
    private static final int PARTS = 8;

    /** A bool stands for any value that is 0 or 1. */
    final ValueType kind;
    long count;
    /** The int sum is `high * 2^32 + low`, where `high` itself may pass 64 bits. */
    private long low, high, top;
    private double floatSum, lost, meanDistance, squares;
    private long origin, least = Long.MAX_VALUE, greatest = Long.MIN_VALUE;

    Moments(ValueType kind) {
        this.kind = kind;
    }

    void addFlags(int flags, long ones) {
        count += flags;
        addToIntSum(0, ones);
    }

    private void addToIntSum(long moreHigh, long moreLow) {
        low += moreLow;
        long carried = moreHigh + (low >>> 32), before = high;
        low &= 0xffffffffL;
        high += carried;
        if (Ops.addOverflows(before, carried)) top += Long.signum(carried);
    }

    /** These three each take one block, into a new record. */
    Moments summing(long[] words, int length) {
        count = length;
        if (kind == ValueType.FLOAT) {
            double[] parts = new double[PARTS];
            for (int i = 0; i < length; i++) parts[i & PARTS - 1] += Double.longBitsToDouble(words[i]);
            floatSum = total(parts);
            return this;
        }
        long highs = 0, lows = 0;
        for (int i = 0; i < length; i++) {
            highs += words[i] >> 32;
            lows += words[i] & 0xffffffffL;
        }
        addToIntSum(highs, lows);
        return this;
    }

    Moments bounding(long[] words, int length) {
        count = length;
        for (int i = 0; i < length; i++) {
            least = Math.min(least, order(words[i]));
            greatest = Math.max(greatest, order(words[i]));
        }
        return this;
    }

    Moments spreading(long[] words, int length) {
        origin = words[0];
        double[] sums = new double[PARTS], squared = new double[PARTS];
        for (int i = 0; i < length; i++) {
            double distance = distance(words[i], origin);
            sums[i & PARTS - 1] += distance;
            squared[i & PARTS - 1] += distance * distance;
        }
        meanDistance = total(sums) / length;
        squares = total(squared) - total(sums) * meanDistance;
        return this;
    }

    private static double total(double[] parts) {
        double total = 0;
        for (double part : parts) total += part;
        return total;
    }

    /** Between a value's bits and a long that sorts as it does. */
    private long order(long bits) {
        return kind == ValueType.FLOAT && bits < 0 ? bits ^ Long.MAX_VALUE : bits;
    }

    private double distance(long x, long y) {
        if (kind == ValueType.FLOAT) return Double.longBitsToDouble(x) - Double.longBitsToDouble(y);
        return ((x >> 32) - (y >> 32)) * 0x1p32 + ((x & 0xffffffffL) - (y & 0xffffffffL));
    }

    void merge(Moments next) {
        if (next.count == 0) return;
        double before = count;
        count += next.count;
        top += next.top;
        addToIntSum(next.high, next.low);
        least = Math.min(least, next.least);
        greatest = Math.max(greatest, next.greatest);
        if (before == 0) {
            origin = next.origin;
            meanDistance = next.meanDistance;
            squares = next.squares;
            floatSum = next.floatSum;
            lost = next.lost;
            return;
        }
        double gap = distance(next.origin, origin) + (next.meanDistance - meanDistance);
        double shift = gap * ((double) next.count / count), a = floatSum, b = next.floatSum;
        meanDistance += shift;
        squares += next.squares + gap * shift * before;
        floatSum = a + b;
        lost += next.lost + (Math.abs(a) >= Math.abs(b) ? a - floatSum + b : b - floatSum + a);
    }

    BigInteger intSum() {
        return BigInteger.valueOf(top).shiftLeft(64).add(BigInteger.valueOf(high)).shiftLeft(32).add(BigInteger.valueOf(low));
    }

    /** For ints, rounded. */
    double sum() {
        return kind != ValueType.FLOAT ? intSum().doubleValue() : Double.isFinite(floatSum) ? floatSum + lost : floatSum;
    }

    double mean() {
        return sum() / count;
    }

    double standardDeviation() {
        double spread = kind == ValueType.BOOL ? sum() * (count - sum()) / count : squares;
        boolean isFinite = Double.isFinite(Double.longBitsToDouble(bound(false))) && Double.isFinite(Double.longBitsToDouble(bound(true)));
        if (kind == ValueType.FLOAT && !isFinite) return Double.NaN;
        if (Double.isNaN(spread)) spread = Double.POSITIVE_INFINITY;
        return spread > 0 && count > 1 ? Math.sqrt(spread / (count - 1.0)) : 0;
    }

    /** The bits of the greatest value, or of the least. */
    long bound(boolean upper) {
        if (kind == ValueType.BOOL) return (upper ? sum() > 0 : sum() == count) ? 1 : 0;
        boolean hasNaN = Double.isNaN(Double.longBitsToDouble(order(least))) || Double.isNaN(Double.longBitsToDouble(order(greatest)));
        return kind == ValueType.FLOAT && hasNaN ? Double.doubleToRawLongBits(Double.NaN) : order(upper ? greatest : least);
    }
}
