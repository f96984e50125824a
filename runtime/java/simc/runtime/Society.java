package simc.runtime;

import static simc.runtime.Context.BLOCK_ROWS;

import java.util.Arrays;

/** Lends threads to a program whose objects interact. See `native/society/sharing.rs`. */
final class Society implements Context.Services {
    private final World world;
    private final Aggregates aggregates;
    private Fault firstFault;

    /** What the objects of one block held, as in `HELD_SLOT`, up to a fault. */
    private static final class Acts {
        long[] held;
        Fault fault;
        long row;
    }

    Society(World world) {
        this.world = world;
        aggregates = new Aggregates(world);
    }

    @Override
    public void serve(int service, long argument, Context caller) {
        if (service == Layout.RAISE) throw firstFault;
        if (service == Layout.SHARE) share(world.populations.get((int) argument), caller);
        else aggregates.serve(service, argument, caller);
    }

    private void share(Population population, Context caller) {
        long from = caller.frame[Context.FROM], to = caller.frame[Context.TO], first = from / BLOCK_ROWS;
        ((long[]) caller.table[Context.HELD_SLOT])[0] = 0;
        world.workers.inOrder(world.manifest.objectsPrint ? null : population.grain, (int) ((to - 1) / BLOCK_ROWS - first + 1), task -> world.withContext(context -> {
            Acts acts = new Acts();
            long base = (first + task) * BLOCK_ROWS;
            context.frame[Context.ITERATION] = caller.frame[Context.ITERATION];
            try {
                world.call(population.plan.advance, context, first + task, Math.max(0, from - base), Math.min(BLOCK_ROWS, to - base));
            } catch (Fault fault) {
                acts.fault = fault;
                acts.row = base + context.frame[Context.POSITION];
            }
            long[] held = (long[]) context.table[Context.HELD_SLOT];
            acts.held = Arrays.copyOfRange(held, 1, (int) held[0] + 1);
            held[0] = 0;
            return acts;
        }), acts -> gather(acts, caller));
        caller.frame[Context.ANSWER_FAILED] = firstFault == null ? 0 : 1;
    }

    private void gather(Acts acts, Context caller) {
        if (firstFault != null) return;
        long[] held = (long[]) caller.table[Context.HELD_SLOT];
        long start = held[0] + 1, end = 1 + (held[0] += acts.held.length);
        if (end > held.length) caller.resize(Context.HELD_SLOT, 2 * end);
        System.arraycopy(acts.held, 0, caller.table[Context.HELD_SLOT], (int) start, acts.held.length);
        firstFault = acts.fault;
        caller.frame[Context.ANSWER] = acts.row;
    }
}
