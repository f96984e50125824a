package simc.runtime;

import java.lang.reflect.Array;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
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
    /** Of each array that has been allocated, by its slot. */
    final Map<Integer, long[]> lengths = new HashMap<>();
    private final Printer printer;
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
        printer = new Printer(manifest);
        scenario = new Context(manifest, shared, printer);
        scenario.frame[Context.RUN_KEY] = fold(fold(0, options.seed), options.replicate);
        scenarioKey = fold(groupKey(0, 0), 0);
        beginIteration(0);
        int lastArray = 0;
        for (Manifest.Setup setup : manifest.setup) {
            switch (setup.step) {
                case CALL: callOutsideObjects(setup.target); break;
                case SET: globals[setup.target] = setup.value; break;
                case OVERRIDE:
                    for (Setting setting : options.settings) if (setting.parameter == setup.value) globals[setup.target] = setting.bits;
                    break;
                case ALLOCATE:
                    double length = 1;
                    for (int word : setup.lengths) length = Math.min(length * globals[word], Double.MAX_VALUE);
                    lastArray = setup.target;
                    shared[lastArray] = scenario.table[lastArray] = setup.element.resized(null, length, "the array `" + setup.name + "`");
                    lengths.put(lastArray, Arrays.stream(setup.lengths).mapToLong(word -> globals[word]).toArray());
                    break;
                case FILL:
                    for (int index = 0; index < setup.values.length; index++) Element.set(shared[lastArray], index, setup.values[index]);
                    break;
                default:
                    for (Setting setting : options.settings) {
                        if (setting.parameter == setup.target) Element.set(shared[lastArray], setting.position(lengths.get(lastArray)), setting.bits);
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
        long offset = iteration * Layout.ITERATION_STEP + Layout.DRAW_STEP;
        scenario.frame[Context.STREAM] = scenarioKey + offset;
        for (Manifest.Stream stream : manifest.streams) scenario.frame[stream.word] = fold(scenarioKey, stream.name) + offset;
    }

    boolean hasStopped() {
        return manifest.stop != Manifest.NONE && globals[manifest.stop] != 0;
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
        if (context == null) context = new Context(manifest, shared, printer);
        context.follow(scenario);
        try {
            return work.apply(context);
        } finally {
            spare.add(context);
        }
    }

    /** Each, or each element, as a column of one row. */
    Object[] watchedGlobals() {
        List<long[]> columns = new ArrayList<>();
        for (Manifest.WatchedGlobal watched : manifest.watchedGlobals) {
            Object array = watched.isArray ? shared[watched.home] : new long[] {globals[watched.home]};
            for (int index = 0; index < Array.getLength(array); index++) columns.add(new long[] {Element.get(array, index)});
        }
        return columns.toArray();
    }
}
