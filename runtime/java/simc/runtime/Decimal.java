package simc.runtime;

import java.math.BigInteger;
import java.util.concurrent.atomic.AtomicReferenceArray;

/**
 * A float in the fewest digits that read back to it, by Giulietti's Schubfach method. `Double.toString` will not do:
 * its digits differ between Java versions.
 */
final class Decimal {
    private static final int LOWEST_POWER = -292, HIGHEST_POWER = 324;
    /** For each power of ten: its leading 128 bits, rounded up, and the exponent of the first. */
    private static final AtomicReferenceArray<long[]> POWERS = new AtomicReferenceArray<>(HIGHEST_POWER - LOWEST_POWER + 1);

    private Decimal() {}

    static String shortest(double value) {
        long bits = Double.doubleToRawLongBits(value), fraction = bits & (1L << 52) - 1;
        int biased = (int) (bits >>> 52 & 0x7ff);
        String sign = bits < 0 ? "-" : "";
        if (biased == 0x7ff) return fraction != 0 ? "NaN" : sign + "inf";
        if (value == 0) return sign + "0.0";

        long significand = biased == 0 ? fraction : fraction | 1L << 52, odd = significand & 1;
        int exponent = Math.max(biased, 1) - 1075;
        boolean gapBelowIsHalved = fraction == 0 && biased > 1;
        // The greatest power of ten within the width of the interval that rounds to the value.
        int scale = (int) Math.floor(exponent * 0.30102999566398120 - (gapBelowIsHalved ? 0.12493873660829995 : 0));
        long[] power = power(-scale);
        int shift = exponent + (int) power[2] + 1;
        // The value and the ends of the interval, in quarters of that power.
        long middle = scaled(power, 4 * significand << shift);
        long low = scaled(power, 4 * significand - (gapBelowIsHalved ? 1 : 2) << shift) + odd;
        long high = scaled(power, 4 * significand + 2 << shift) - odd;

        long below = middle / 4;
        for (long step = below >= 10 ? 10 : 1; step > 0; step /= 10) {
            long candidate = below / step * step;
            boolean fits = low <= 4 * candidate, nextFits = 4 * (candidate + step) <= high;
            if (fits != nextFits) return sign + spell(fits ? candidate : candidate + step, scale);
        }
        boolean roundsUp = middle % 4 > 2 || middle % 4 == 2 && below % 2 == 1;
        return sign + spell(roundsUp ? below + 1 : below, scale);
    }

    /** The top word of the product, made odd if it is inexact. */
    private static long scaled(long[] power, long factor) {
        long partial = power[0] * factor, rest = partial + Ops.multiplyHigh(power[1], factor);
        long top = Ops.multiplyHigh(power[0], factor) + (Ops.lessUnsigned(rest, partial) ? 1 : 0);
        return Ops.lessUnsigned(1, rest) ? top | 1 : top;
    }

    private static long[] power(int tens) {
        long[] known = POWERS.get(tens - LOWEST_POWER);
        if (known != null) return known;
        BigInteger size = BigInteger.TEN.pow(Math.abs(tens));
        int exponent = tens >= 0 ? size.bitLength() - 1 : -size.bitLength(), shift = 127 - exponent;
        BigInteger above = (tens >= 0 ? size : BigInteger.ONE).shiftLeft(Math.max(shift, 0));
        BigInteger under = (tens >= 0 ? BigInteger.ONE : size).shiftLeft(Math.max(-shift, 0));
        BigInteger leading = above.add(under).subtract(BigInteger.ONE).divide(under);
        known = new long[] {leading.shiftRight(64).longValue(), leading.longValue(), exponent};
        POWERS.set(tens - LOWEST_POWER, known);
        return known;
    }

    private static String spell(long units, int scale) {
        for (; units % 10 == 0; units /= 10) scale++;
        String digits = Long.toString(units);
        int point = digits.length() + scale;
        if (point > 16 || point < -4) return digits.charAt(0) + (units < 10 ? "" : ".") + digits.substring(1) + "e" + (point - 1);
        if (point <= 0) return "0." + "0".repeat(-point) + digits;
        return scale >= 0 ? digits + "0".repeat(scale) + ".0" : digits.substring(0, point) + "." + digits.substring(point);
    }
}
