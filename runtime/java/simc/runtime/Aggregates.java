package simc.runtime;

import java.math.BigInteger;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;

/** Evaluates the aggregates that a hook asks for. See `native/aggregates.rs`. */
final class Aggregates implements Context.Services {
    private static final int MEMO_ENTRIES = 1 << 14;

    private final World world;
    /** The totals of the aggregates inside the one being evaluated, by index and inputs. */
    private final Map<List<Long>, Moments> memo = new ConcurrentHashMap<>();

    Aggregates(World world) {
        this.world = world;
    }

    @Override
    public void serve(int service, long index, Context caller) {
        Manifest.Aggregate aggregate = world.manifest.aggregates.get((int) index);
        if (caller == world.scenario) {
            memo.clear();
            answer(aggregate, evaluate(aggregate, caller, aggregate.grain), caller.frame);
            return;
        }
        List<Long> key = new ArrayList<>(List.of(index));
        for (Manifest.Handover word : aggregate.words) key.add(caller.frame[word.request]);
        Moments total = memo.get(key);
        if (total == null) {
            total = evaluate(aggregate, caller, null);
            if (memo.size() >= MEMO_ENTRIES) memo.clear();
            if (aggregate.slots.isEmpty()) memo.put(key, total);
        }
        answer(aggregate, total, caller.frame);
    }

    private Moments evaluate(Manifest.Aggregate aggregate, Context caller, Workers.Grain grain) {
        Population population = world.populations.get(aggregate.type);
        Moments total = new Moments(aggregate.ofFloats ? ValueType.FLOAT : ValueType.INT);
        if (aggregate.kernel == Manifest.NONE) {
            total.count = population.objects;
            return total;
        }
        boolean isSociety = world.manifest.society != null;
        population.eachSpan(grain, isSociety ? caller.frame[Context.TO] : population.objects, (from, to) -> world.withContext(own -> {
            for (Manifest.Handover word : aggregate.words) own.frame[word.input] = caller.frame[word.request];
            for (Manifest.Handover slot : aggregate.slots) own.table[slot.input] = caller.table[slot.request];
            own.services = this;
            Moments part = new Moments(total.kind);
            for (long id = from; id < to; id += Context.BLOCK_ROWS) {
                int index = (int) (id / Context.BLOCK_ROWS), rows = (int) Math.min(Context.BLOCK_ROWS, to - id);
                if (isSociety) world.call(aggregate.kernel, own, index, 0, rows);
                else population.call(aggregate.kernel, own, index, population.blocks.get(index), 0, rows);
                Moments next = new Moments(total.kind);
                if (aggregate.reduction == Manifest.Reduction.SUM || aggregate.reduction == Manifest.Reduction.MEAN) next.summing(own.values, rows);
                else if (aggregate.reduction != Manifest.Reduction.COUNT) next.bounding(own.values, rows);
                next.count = aggregate.filtered ? Summary.ones(own.selected, rows) : rows;
                part.merge(next);
            }
            return part;
        }), total::merge);
        return total;
    }

    private static void answer(Manifest.Aggregate aggregate, Moments total, long[] frame) {
        frame[Context.ANSWER_COUNT] = total.count;
        switch (aggregate.reduction) {
            case COUNT: frame[Context.ANSWER] = total.count; break;
            case MEAN: frame[Context.ANSWER] = Double.doubleToRawLongBits(total.mean()); break;
            case SUM:
                BigInteger exact = total.intSum();
                frame[Context.ANSWER] = aggregate.ofFloats ? Double.doubleToRawLongBits(total.sum()) : exact.longValue();
                frame[Context.ANSWER_FAILED] = exact.bitLength() > 63 ? 1 : 0;
                break;
            default: frame[Context.ANSWER] = total.bound(aggregate.reduction == Manifest.Reduction.MAX);
        }
    }
}
