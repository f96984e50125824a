package simc.runtime;

import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.function.Function;

/** What a run's threads share: the globals, the random streams, and a stock of contexts. */
final class World {

    final Program program;
    final Manifest manifest;
    final Options options;
    /** For code outside any object. */
    final Context scenario;
    private final long[] globals;
    private final long scenarioKey;
    /** As the set-up left it. */
    private final Context model;
    private final ConcurrentLinkedQueue<Context> spare = new ConcurrentLinkedQueue<>();

    /** Initialises the globals. */
    World(Program program, Options options) {
        this.program = program;
        this.options = options;
        manifest = program.manifest;
        globals = new long[manifest.globalWords];
        scenario = new Context(manifest, globals);
        scenarioKey = fold(groupKey("", 0), 0);
        beginIteration(0);
        Object array = null;
        for (Manifest.Setup setup : manifest.setup) {
            switch (setup.step) {
                case CALL: callOutsideObjects(setup.target); break;
                case SET: globals[setup.target] = setup.value; break;
                case OVERRIDE:
                    if (options.settings[(int) setup.value] != null) globals[setup.target] = options.settings[(int) setup.value];
                    break;
                case ALLOCATE: array = allocate(setup); break;
                default:
                    for (int index = 0; index < setup.values.length; index++) {
                        if (array instanceof byte[]) ((byte[]) array)[index] = (byte) setup.values[index];
                        else ((long[]) array)[index] = setup.values[index];
                    }
            }
        }
        model = new Context(manifest, globals);
        model.inherit(scenario);
    }

    private Object allocate(Manifest.Setup setup) {
        double length = 1;
        for (int word : setup.lengths) length = Math.min(length * globals[word], Double.MAX_VALUE);
        try {
            Object array = Block.newArray(setup.ofWords, length);
            Block.bind(scenario, setup.target, array);
            return array;
        } catch (OutOfMemoryError error) {
            throw Failure.shortage("the array `" + setup.name + "`", length * (setup.ofWords ? Long.BYTES : 1));
        }
    }

    static long fold(long hash, long x) {
        long z = hash + (x + 1) * Layout.DRAW_STEP;
        z = (z ^ z >>> 30) * 0xbf58476d1ce4e5b9L;
        z = (z ^ z >>> 27) * 0x94d049bb133111ebL;
        return z ^ z >>> 31;
    }

    long groupKey(String typeName, int group) {
        Text bytes = new Text().add(typeName);
        long name = 0;
        for (int index = 0; index < bytes.length; index++) name = fold(name, bytes.bytes[index] & 0xff);
        return fold(fold(fold(fold(0, options.seed), options.replicate), name), group);
    }

    void beginIteration(long iteration) {
        scenario.frame[Context.ITERATION] = iteration;
        scenario.frame[Context.STREAM] = scenarioKey + iteration * Layout.ITERATION_STEP + Layout.DRAW_STEP;
    }

    void callOutsideObjects(int entry) {
        try {
            if (entry != Manifest.NONE) program.call(entry, scenario);
        } catch (Fault fault) {
            throw fault.outsideObjects(manifest, scenario.frame[Context.ITERATION]);
        }
    }

    <R> R withContext(Function<Context, R> work) {
        Context context = spare.poll();
        if (context == null) {
            context = new Context(manifest, globals);
            context.inherit(model);
        }
        try {
            return work.apply(context);
        } finally {
            spare.add(context);
        }
    }

    /** Each as a column of one row. */
    Object[] watchedGlobals() {
        Object[] columns = new Object[manifest.watchedGlobals.length];
        for (int index = 0; index < columns.length; index++) columns[index] = new long[] {globals[manifest.watchedGlobals[index]]};
        return columns;
    }
}
