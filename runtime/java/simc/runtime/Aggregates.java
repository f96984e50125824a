package simc.runtime;

import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;

/** Evaluates the aggregates that a hook asks for. See `native/aggregates.rs`. */
final class Aggregates implements Context.Services {
    private static final int MEMO_ENTRIES = 1 << 14;

    private final World world;
    /** The results of the aggregates inside the one being evaluated, by index and inputs. */
    private final Map<List<Long>, long[]> memo = new ConcurrentHashMap<>();

    Aggregates(World world) {
        this.world = world;
    }

    @Override
    public void serve(int service, long index, Context caller) {
        Manifest.Aggregate aggregate = world.manifest.aggregates.get((int) index);
        if (caller == world.scenario) {
            memo.clear();
            answer(evaluate(aggregate, caller, aggregate.grain), caller.frame);
            return;
        }
        List<Long> key = new ArrayList<>(List.of(index));
        for (Manifest.Handover word : aggregate.words) key.add(caller.frame[word.request]);
        long[] result = memo.get(key);
        if (result == null) {
            result = evaluate(aggregate, caller, null);
            if (memo.size() >= MEMO_ENTRIES) memo.clear();
            if (aggregate.slots.isEmpty()) memo.put(key, result);
        }
        answer(result, caller.frame);
    }

    /** Gives the answer, the count, and whether it failed. */
    private long[] evaluate(Manifest.Aggregate aggregate, Context caller, Workers.Grain grain) {
        Population population = world.populations.get(aggregate.type);
        if (aggregate.kernel == Manifest.NONE) return new long[] {population.objects, population.objects, 0};
        Reducer total = new Reducer(aggregate);
        boolean isSociety = world.manifest.society != null;
        population.eachSpan(grain, isSociety ? caller.frame[Context.TO] : population.objects, (from, to) -> world.withContext(own -> {
            for (Manifest.Handover word : aggregate.words) own.frame[word.input] = caller.frame[word.request];
            for (Manifest.Handover slot : aggregate.slots) own.table[slot.input] = caller.table[slot.request];
            own.services = this;
            Reducer part = new Reducer(aggregate);
            for (long id = from; id < to; id += Context.BLOCK_ROWS) {
                int index = (int) (id / Context.BLOCK_ROWS), rows = (int) Math.min(Context.BLOCK_ROWS, to - id);
                if (isSociety) world.call(aggregate.kernel, own, index, 0, rows);
                else population.call(aggregate.kernel, own, index, population.blocks.get(index), 0, rows);
                part.addBlock(own.values, own.selected, rows);
            }
            return part;
        }), total::merge);
        return total.finish(caller.frame);
    }

    private static void answer(long[] result, long[] frame) {
        frame[Context.ANSWER] = result[0];
        frame[Context.ANSWER_COUNT] = result[1];
        frame[Context.ANSWER_FAILED] = result[2];
    }
}
