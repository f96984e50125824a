package simc.runtime;

import static simc.runtime.Context.BLOCK_ROWS;

import java.util.ArrayList;
import java.util.List;
import java.util.TreeMap;
import java.util.function.BiFunction;
import java.util.function.Consumer;
import java.util.stream.IntStream;

/** One type's objects: who they are, their members, and running a kernel on some of them. */
final class Population {
    /** Up to `BLOCK_ROWS` objects: an array for each member. */
    final class Block {
        final Object[] columns = new Object[plan.columns.size()];
        int rows;

        Block fit(long index) {
            rows = (int) Math.min(BLOCK_ROWS, objects - index * BLOCK_ROWS);
            double capacity = Integer.highestOneBit(2 * rows - 1);
            for (int at = 0; at < columns.length; at++) {
                columns[at] = plan.columns.get(at).element.resized(columns[at], capacity * plan.columns.get(at).length, null);
            }
            return this;
        }
    }

    /** The objects of one `create` statement, if it has any. */
    private static final class Cohort {
        long start, end, key;
        int statement;
    }

    /** Work on some rows of one block. It gives its mishap, or null. */
    interface Piece {
        Mishap run(Context context, long index, Block block, int start, int end);
    }

    private final World world;
    final Manifest.TypePlan plan;
    final Summary summary;
    final Workers.Grain grain = new Workers.Grain(), reportGrain = new Workers.Grain();
    final List<Block> blocks = new ArrayList<>();
    private final TreeMap<Long, Cohort> cohorts = new TreeMap<>();
    private int statements;
    long objects;
    /** Its objects are made, run and dropped a block at a time. */
    boolean isStreamed;

    Population(World world, Manifest.TypePlan plan, Summary summary) {
        this.world = world;
        this.plan = plan;
        this.summary = summary;
    }

    void enrol(int statement, long count) {
        Cohort cohort = new Cohort();
        cohort.key = world.groupKey(summary.watcher.key, statements++);
        cohort.statement = statement;
        cohort.start = objects;
        cohort.end = objects += count;
        if (objects < 0 || objects >= Layout.MOST_OBJECTS) throw shortage();
        if (count > 0) cohorts.put(cohort.start, cohort);
    }

    double bytes() {
        double each = 0.1;
        for (Manifest.Column column : plan.columns) each += (double) column.length * column.element.bytes();
        return each * Math.abs((double) objects);
    }

    private Failure shortage() {
        blocks.clear();
        return Failure.shortage("a population of " + Long.toUnsignedString(objects) + " of `" + summary.watcher.name + "`", bytes());
    }

    /** Gives `work` each span's first id and the one after its last. As `span_blocks` in `store.rs`, this shapes float sums. */
    <R> void eachSpan(Workers.Grain grain, long count, BiFunction<Long, Long, R> work, Consumer<R> consume) {
        long rows = BLOCK_ROWS * Math.max(1, Math.min(64, count / BLOCK_ROWS / 64));
        world.workers.inOrder(grain, (int) ((count + rows - 1) / rows), span -> work.apply(span * rows, Math.min(count, span * rows + rows)), consume);
    }

    /** Makes room for every object that has been enrolled. */
    void allocate() {
        if (bytes() > Runtime.getRuntime().maxMemory()) throw shortage();
        try {
            if (!blocks.isEmpty()) blocks.get(blocks.size() - 1).fit(blocks.size() - 1);
            while ((long) blocks.size() * BLOCK_ROWS < objects) blocks.add(new Block().fit(blocks.size()));
        } catch (OutOfMemoryError error) {
            throw shortage();
        }
    }

    /** Goes through a range of ids in order, up to the first mishap. */
    Mishap eachPiece(long from, long to, Piece piece) {
        return world.withContext(context -> {
            Mishap mishap = null;
            for (long id = from; id < to && mishap == null; id = (id / BLOCK_ROWS + 1) * BLOCK_ROWS) {
                int index = (int) (id / BLOCK_ROWS), end = (int) Math.min(BLOCK_ROWS, to - (long) index * BLOCK_ROWS);
                mishap = piece.run(context, index, blocks.get(index), (int) (id % BLOCK_ROWS), end);
            }
            return mishap;
        });
    }

    /** Goes through all the objects on any threads, and gives the earliest mishap. */
    Mishap eachBlock(Piece piece) {
        Mishap[] first = {null};
        eachSpan(grain, objects, (from, to) -> eachPiece(from, to, piece), mishap -> first[0] = Mishap.earlier(first[0], mishap));
        return first[0];
    }

    private Cohort cohortOf(long id) {
        return cohorts.floorEntry(id).getValue();
    }

    void prepareKeys(Context context, long index, int start, int end) {
        long base = index * BLOCK_ROWS;
        for (int row = start; row < end; ) {
            Cohort cohort = cohortOf(base + row);
            for (int last = (int) Math.min(end, cohort.end - base); row < last; row++) {
                context.keys[row] = World.fold(cohort.key, base + row - cohort.start);
            }
        }
    }

    void call(int entry, Context context, long index, Block block, int start, int end) {
        for (int column = 0; column < block.columns.length; column++) context.table[plan.columns.get(column).slot] = block.columns[column];
        world.call(entry, context, index, start, end);
    }

    Mishap run(int entry, Context context, long index, Block block, int start, int end, long iteration) {
        context.frame[Context.ITERATION] = iteration;
        try {
            call(entry, context, index, block, start, end);
            return null;
        } catch (Fault fault) {
            long id = index * BLOCK_ROWS + context.frame[Context.POSITION];
            return new Mishap(iteration, cohortOf(id).statement, id, fault.describe(world.manifest, summary.watcher.name + " " + id, iteration));
        }
    }

    /** Leaves the rows' keys in the context. */
    Mishap construct(Context context, long index, Block block, int start, int end) {
        prepareKeys(context, index, start, end);
        Mishap mishap = null;
        for (int row = start; row < end && mishap == null; ) {
            Cohort cohort = cohortOf(index * BLOCK_ROWS + row);
            Manifest.Group group = world.manifest.groups.get(cohort.statement);
            int last = (int) Math.min(end, cohort.end - index * BLOCK_ROWS);
            context.frame[Context.GROUP_ID] = cohort.start;
            context.frame[Context.DATA_ROW] = group.dataRow;
            mishap = run(group.construct, context, index, block, row, last, 0);
            row = last;
        }
        return mishap;
    }

    /** One iteration, for a type that is not detached. */
    Piece stepper(long iteration) {
        return (context, index, block, start, end) -> {
            if (plan.drawsWhenIterating) prepareKeys(context, index, start, end);
            return run(plan.advance, context, index, block, start, end, iteration);
        };
    }

    /** Has a society's code copy out the ids and the watched members of the living. */
    void view(int entry) {
        blocks.clear();
        allocate();
        eachBlock((context, index, block, start, end) -> {
            context.frame[Context.WANTS_IDS] = 1;
            return run(entry, context, index, block, start, end, 0);
        });
    }

    Object[] watchedColumns(Block block) {
        return plan.watched.stream().map(place -> {
            Object column = block.columns[place[0]];
            int length = (int) plan.columns.get(place[0]).length;
            return length == 1 ? column : IntStream.range(0, block.rows).mapToLong(row -> Element.get(column, row * length + place[1])).toArray();
        }).toArray();
    }

    /** Adds a block's watched values to the records of the given row. */
    void summarise(Block block, Moments[] records, int row) {
        summary.add(watchedColumns(block), block.rows, records, row);
    }

    /** The statistics of the objects as they are now. */
    Moments[] summarise() {
        Moments[] total = summary.blank(1);
        eachSpan(reportGrain, total.length == 0 ? 0 : objects, (from, to) -> {
            Moments[] part = summary.blank(1);
            for (long id = from; id < to; id += BLOCK_ROWS) summarise(blocks.get((int) (id / BLOCK_ROWS)), part, 0);
            return part;
        }, part -> Summary.merge(total, part));
        return total;
    }
}
