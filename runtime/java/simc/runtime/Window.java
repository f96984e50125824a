package simc.runtime;

import java.util.Arrays;
import java.util.List;
import java.util.concurrent.atomic.AtomicLong;
import simc.runtime.Population.Block;

/** Some iterations through which the detached types run ahead, a block at a time. See `native/detached.rs`. */
final class Window {
    private static final int RECORD_BYTES = 112;
    private static final long LONGEST_RUN = 1 << 16, WINDOW_RECORDS = 1 << 13, SMALL_POPULATION_BYTES = 256 << 10;

    private final World world;
    private final Options options;
    private final Progress progress;
    /** The window is the iterations after `done`, up to and including `end`. */
    private final long done;
    final long end;
    /** The iteration of the earliest fault so far. */
    private final AtomicLong limit;
    Mishap mishap;

    static boolean isDetached(Population population) {
        return population.plan.pace == Manifest.Pace.DETACHED && population.objects > 0;
    }

    private static long recordsAnIteration(List<Population> populations) {
        long records = 0;
        for (Population population : populations) records += isDetached(population) ? population.summary.width() : 0;
        return records;
    }

    /** Streaming keeps every iteration's statistics in place of the objects. Whichever is smaller wins. */
    static void chooseStreamed(Options options, List<Population> populations) {
        double objects = 0, copies = 1 + options.threads * Workers.TASKS_A_THREAD;
        for (Population population : populations) objects += isDetached(population) && population.plan.constructsFreely ? population.bytes() : 0;
        double statistics = copies * options.dueBy(options.iterations) * recordsAnIteration(populations) * RECORD_BYTES;
        if (!options.summary || objects <= Math.max(statistics, SMALL_POPULATION_BYTES)) return;
        for (Population population : populations) population.isStreamed = isDetached(population) && population.plan.constructsFreely;
    }

    Window(World world, Progress progress, long done, Mishap mishap) {
        this.world = world;
        this.progress = progress;
        this.done = done;
        this.mishap = mishap;
        options = world.options;
        long rows = options.summary ? Math.max(1, WINDOW_RECORDS / Math.max(1, recordsAnIteration(world.populations))) : 1;
        boolean streams = world.populations.stream().anyMatch(population -> population.isStreamed);
        end = streams ? options.iterations : done + Math.min(options.dueAfter(done, rows) - done, LONGEST_RUN);
        limit = new AtomicLong(mishap == null ? end : mishap.iteration);
    }

    /** The number of the due iterations in the window that come no later than this one. */
    int rowsThrough(long iteration) {
        return (int) (options.dueBy(iteration) - options.dueBy(done));
    }

    /** Gives the type's records for each iteration that is due. */
    Moments[] run(Population population) {
        Moments[] total = blank(population);
        population.eachSpan(population.grain, population.objects, (from, to) -> world.withContext(context -> new Part(population, context).run(from, to)), part -> {
            Summary.merge(total, part.records);
            mishap = Mishap.earlier(mishap, part.mishap);
        });
        return total;
    }

    private Moments[] blank(Population population) {
        return population.summary.blank(options.summary ? rowsThrough(end) : 0);
    }

    /** One span of blocks, and what it gave. */
    private final class Part {
        private final Population population;
        private final Context context;
        final Moments[] records;
        Mishap mishap;

        Part(Population population, Context context) {
            this.population = population;
            this.context = context;
            records = blank(population);
            if (population.plan.preparation == null) return;
            for (int slot : population.plan.preparation.slots) context.table[slot] = new long[Context.BLOCK_ROWS];
        }

        Part run(long from, long to) {
            for (long index = from / Context.BLOCK_ROWS; index * Context.BLOCK_ROWS < to; index++) {
                Block block = population.isStreamed ? population.new Block().fit(index) : population.blocks.get((int) index);
                if (population.isStreamed) note(population.construct(context, index, block, 0, block.rows));
                else if (population.plan.drawsWhenIterating) population.prepareKeys(context, index, 0, block.rows);
                advance(index, block);
            }
            return this;
        }

        private void note(Mishap found) {
            if (found == null) return;
            limit.accumulateAndGet(found.iteration, Math::min);
            mishap = Mishap.earlier(mishap, found);
        }

        /** Gives the entry that the block's objects advance by. */
        private int prepare(long index, Block block) {
            Manifest.Preparation preparation = population.plan.preparation;
            if (preparation == null) return population.plan.advance;
            Arrays.fill(context.marks, (byte) 0);
            population.call(preparation.entry, context, index, block, 0, block.rows);
            for (byte marks : context.marks) if (marks != 0) return preparation.unprepared;
            return population.plan.advance;
        }

        private void advance(long index, Block block) {
            int entry = prepare(index, block);
            long reached = done, reported = done;
            while (reached < limit.get()) {
                Mishap found = population.run(entry, context, index, block, 0, block.rows, ++reached);
                note(found);
                if (found == null && options.summary && options.isDue(reached)) population.summarise(block, records, rowsThrough(reached) - 1);
                if (reached - reported < LONGEST_RUN && reached < end) continue;
                progress.add((double) block.rows * (reached - reported));
                reported = reached;
            }
        }
    }
}
