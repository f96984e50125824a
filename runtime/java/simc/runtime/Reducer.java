package simc.runtime;

import java.util.stream.DoubleStream;
import java.util.stream.IntStream;

/** One aggregate of some objects. See `statistics/reducer.rs` and `quantiles.rs`. */
@SuppressWarnings("strictfp") // Java 11 needs it.
final strictfp class Reducer {
    private final Manifest.Aggregate aggregate;
    private final Moments total;
    /** For a quantile, every value. */
    private final DoubleStream.Builder sample = DoubleStream.builder();

    Reducer(Manifest.Aggregate aggregate) {
        this.aggregate = aggregate;
        total = new Moments(aggregate.ofFloats ? ValueType.FLOAT : ValueType.INT);
    }

    void addBlock(long[] values, byte[] selected, int rows) {
        Moments next = new Moments(total.kind);
        int count = aggregate.filtered ? Summary.ones(selected, rows) : rows;
        switch (aggregate.reduction) {
            case COUNT: break;
            case SUM: case MEAN: next.summing(values, rows); break;
            case MIN: case MAX: next.bounding(values, rows); break;
            default:
                long[] kept = IntStream.range(0, rows).filter(row -> !aggregate.filtered || selected[row] != 0).mapToLong(row -> values[row]).toArray();
                if (aggregate.reduction == Manifest.Reduction.SD && count > 0) next.bounding(kept, count).spreading(kept, count);
                else for (long bits : kept) sample.add(aggregate.ofFloats ? Double.longBitsToDouble(bits) : bits);
        }
        next.count = count;
        total.merge(next);
    }

    void merge(Reducer next) {
        total.merge(next.total);
        if (aggregate.reduction == Manifest.Reduction.QUANTILE) next.sample.build().forEach(sample);
    }

    /** Gives the answer, the count, and whether it failed. `frame` is the caller's. */
    long[] finish(long[] frame) {
        double value;
        switch (aggregate.reduction) {
            case COUNT: return new long[] {total.count, total.count, 0};
            case MIN: case MAX: return new long[] {total.bound(aggregate.reduction == Manifest.Reduction.MAX), total.count, 0};
            case SUM:
                if (!aggregate.ofFloats) return new long[] {total.intSum().longValue(), total.count, total.intSum().bitLength() > 63 ? 1 : 0};
                value = total.sum();
                break;
            case MEAN: value = total.mean(); break;
            case SD: value = total.count == 0 ? Double.NaN : total.standardDeviation(); break;
            default: value = quantile(sample.build().sorted().toArray(), Double.longBitsToDouble(frame[aggregate.words.get(1).request]));
        }
        return new long[] {Double.doubleToRawLongBits(value), total.count, 0};
    }

    private static double quantile(double[] sorted, double p) {
        if (sorted.length == 0 || Double.isNaN(sorted[sorted.length - 1])) return Double.NaN;
        double rank = (sorted.length - 1) * p, share = rank - Math.floor(rank);
        double low = sorted[(int) rank], high = sorted[Math.min((int) rank + 1, sorted.length - 1)];
        if (share == 0 || low == high) return low;
        if (!Double.isFinite(high - low)) return (1 - share) * low + share * high;
        return share < 0.5 ? low + (high - low) * share : high - (high - low) * (1 - share);
    }
}
