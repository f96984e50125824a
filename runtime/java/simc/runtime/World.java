package simc.runtime;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.function.Function;

/** What a run's threads share: the globals, the random streams, and a stock of contexts. */
final class World {
    final Program program;
    final Manifest manifest;
    final Options options;
    final Workers workers;
    /** For code outside any object. */
    final Context scenario;
    final long[] globals;
    final List<Population> populations = new ArrayList<>();
    private final long scenarioKey;
    /** The buffers that every context starts with. */
    private final Object[] shared;
    private final ConcurrentLinkedQueue<Context> spare = new ConcurrentLinkedQueue<>();

    /** Initialises the globals. */
    World(Program program, Options options, Workers workers) {
        this.program = program;
        this.options = options;
        this.workers = workers;
        manifest = program.manifest;
        shared = new Object[manifest.slots];
        shared[Context.GLOBALS_SLOT] = globals = new long[manifest.globalWords];
        for (Manifest.Constant constant : manifest.constants) shared[constant.slot] = constant.words;
        scenario = new Context(manifest, shared);
        scenario.frame[Context.RUN_KEY] = fold(fold(0, options.seed), options.replicate);
        scenarioKey = fold(groupKey(0, 0), 0);
        beginIteration(0);
        Object array = null;
        for (Manifest.Setup setup : manifest.setup) {
            switch (setup.step) {
                case CALL: callOutsideObjects(setup.target); break;
                case SET: globals[setup.target] = setup.value; break;
                case OVERRIDE:
                    if (options.settings[(int) setup.value] != null) globals[setup.target] = options.settings[(int) setup.value];
                    break;
                case ALLOCATE:
                    double length = 1;
                    for (int word : setup.lengths) length = Math.min(length * globals[word], Double.MAX_VALUE);
                    array = setup.element.resized(null, length, "the array `" + setup.name + "`");
                    shared[setup.target] = scenario.table[setup.target] = array;
                    break;
                default:
                    for (int index = 0; index < setup.values.length; index++) {
                        if (array instanceof byte[]) ((byte[]) array)[index] = (byte) setup.values[index];
                        else ((long[]) array)[index] = setup.values[index];
                    }
            }
        }
    }

    static long fold(long hash, long x) {
        long z = hash + (x + 1) * Layout.DRAW_STEP;
        z = (z ^ z >>> 30) * 0xbf58476d1ce4e5b9L;
        z = (z ^ z >>> 27) * 0x94d049bb133111ebL;
        return z ^ z >>> 31;
    }

    long groupKey(long name, int group) {
        return fold(fold(scenario.frame[Context.RUN_KEY], name), group);
    }

    void beginIteration(long iteration) {
        scenario.frame[Context.ITERATION] = iteration;
        scenario.frame[Context.STREAM] = scenarioKey + iteration * Layout.ITERATION_STEP + Layout.DRAW_STEP;
    }

    void callOutsideObjects(int entry) {
        try {
            if (entry != Manifest.NONE) program.call(entry, scenario);
        } catch (Fault fault) {
            int actor = (int) scenario.frame[Context.ACTOR_TYPE];
            if (actor > 0) program.call(manifest.society.identify, scenario);
            String owner = actor > 0 ? manifest.watchers.get(actor - 1).name + " " + scenario.frame[Context.RESULT] : manifest.scenario.name + " 0";
            throw fault.describe(manifest, owner, scenario.frame[Context.ITERATION]);
        }
    }

    /** Runs a kernel on some rows of a block. */
    void call(int entry, Context context, long block, long start, long end) {
        context.frame[Context.START] = start;
        context.frame[Context.END] = end;
        context.frame[Context.FIRST_ID] = block * Layout.BLOCK_ROWS;
        program.call(entry, context);
    }

    <R> R withContext(Function<Context, R> work) {
        Context context = spare.poll();
        if (context == null) context = new Context(manifest, shared);
        context.follow(scenario);
        try {
            return work.apply(context);
        } finally {
            spare.add(context);
        }
    }

    /** Each as a column of one row. */
    Object[] watchedGlobals() {
        return Arrays.stream(manifest.watchedGlobals).mapToObj(word -> new long[] {globals[word]}).toArray();
    }
}
