package simc.runtime;

import static simc.runtime.Context.BLOCK_ROWS;

import java.util.ArrayList;
import java.util.List;

/** One type's objects: who they are, their members, and running a kernel on some of them. */
final class Population {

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
    private final List<Cohort> cohorts = new ArrayList<>();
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
        cohort.key = world.groupKey(summary.watcher.name, statements++);
        cohort.statement = statement;
        cohort.start = objects;
        cohort.end = objects += count;
        if (objects < 0 || objects >= Layout.MOST_OBJECTS) throw shortage();
        if (count > 0) cohorts.add(cohort);
    }

    double bytes() {
        double each = 0.1;
        for (Manifest.Column column : plan.columns) each += (double) column.length * (column.ofWords ? Long.BYTES : 1);
        return each * Math.abs((double) objects);
    }

    private Failure shortage() {
        blocks.clear();
        return Failure.shortage("a population of " + Long.toUnsignedString(objects) + " of `" + summary.watcher.name + "`", bytes());
    }

    long blockCount() {
        return (objects + BLOCK_ROWS - 1) / BLOCK_ROWS;
    }

    /** As `span_blocks` in `store.rs`, which gives float sums their shape. */
    int spanBlocks() {
        return (int) Math.max(1, Math.min(64, objects / BLOCK_ROWS / 64));
    }

    int spanCount() {
        return (int) ((blockCount() + spanBlocks() - 1) / spanBlocks());
    }

    long spanStart(int span) {
        return Math.min(blockCount(), (long) span * spanBlocks());
    }

    Block newBlock(long index) {
        return new Block(plan.columns.size()).grow(plan.columns, rowsIn(index));
    }

    private int rowsIn(long index) {
        return (int) Math.min(BLOCK_ROWS, objects - index * BLOCK_ROWS);
    }

    /** Makes room for every object that has been enrolled. */
    void allocate() {
        if (bytes() > Runtime.getRuntime().maxMemory()) throw shortage();
        try {
            if (!blocks.isEmpty()) blocks.get(blocks.size() - 1).grow(plan.columns, rowsIn(blocks.size() - 1));
            while (blocks.size() < blockCount()) blocks.add(newBlock(blocks.size()));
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
    Mishap eachBlock(Workers workers, Piece piece) {
        Mishap[] first = {null};
        workers.inOrder(grain, spanCount(),
                span -> eachPiece(spanStart(span) * BLOCK_ROWS, Math.min(objects, spanStart(span + 1) * BLOCK_ROWS), piece),
                mishap -> first[0] = Mishap.earlier(first[0], mishap));
        return first[0];
    }

    private Cohort cohortOf(long id) {
        int low = 0, high = cohorts.size() - 1;
        while (low < high) {
            int middle = (low + high) >>> 1;
            if (cohorts.get(middle).end <= id) low = middle + 1;
            else high = middle;
        }
        return cohorts.get(low);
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
        for (int column = 0; column < block.columns.length; column++) Block.bind(context, plan.columns.get(column).slot, block.columns[column]);
        context.frame[Context.START] = start;
        context.frame[Context.END] = end;
        context.frame[Context.FIRST_ID] = index * BLOCK_ROWS;
        world.program.call(entry, context);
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

    Object[] watchedColumns(Block block) {
        Object[] columns = new Object[plan.watched.length];
        for (int index = 0; index < columns.length; index++) columns[index] = block.columns[plan.watched[index]];
        return columns;
    }

    /** Adds a block's watched values to the records of the given row. */
    void summarise(Block block, Moments[] records, int row) {
        for (int variable = 0; variable < plan.watched.length; variable++) {
            summary.add(variable, block.columns[plan.watched[variable]], 0, block.rows, records, row);
        }
    }

    /** The statistics of the objects as they are now. */
    Moments[] summarise(Workers workers) {
        Moments[] total = summary.blank(1);
        workers.inOrder(reportGrain, total.length == 0 ? 0 : spanCount(), span -> {
            Moments[] part = summary.blank(1);
            for (Block block : blocks.subList((int) spanStart(span), (int) spanStart(span + 1))) summarise(block, part, 0);
            return part;
        }, part -> Summary.merge(total, part));
        return total;
    }
}
