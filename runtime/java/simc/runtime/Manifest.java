package simc.runtime;

import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.charset.StandardCharsets;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Supplier;
import java.util.stream.IntStream;

/** The forms and the plan, read from Borsh in the order of `runtime/abi/src`, which explains the fields. */
final class Manifest {
    enum Form { SCENARIO, CONSOLE, STATUS, STATE }
    enum Step { CALL, SET, OVERRIDE, ALLOCATE, FILL, OVERRIDE_ELEMENTS }
    enum Pace { DETACHED, IN_STEP, IN_ORDER }
    enum Reduction { COUNT, SUM, MEAN, MIN, MAX, SD, QUANTILE }

    /** An entry point or an index that is absent. */
    static final int NONE = -1;

    private final ByteBuffer in;
    final Form form;
    final String help, knownParameters;
    final List<String> foreignEndings, constantNames;
    final List<Heading> summaryHeadings;
    /** Each with its heading. */
    final List<String[]> watchedNames;
    final List<Parameter> parameters;
    final List<Watcher> watchers;
    final Watcher scenario;
    final List<Input> inputs;
    final List<List<Piece>> prints;
    final int slots, frameWords, globalWords, beforeIteration, afterIteration, main, stop;
    final boolean objectsPrint;
    final long stackBytes;
    final List<String> messages, files;
    /** File, line and column, for each place. */
    private final int[] places;
    final List<Constant> constants;
    final List<Setup> setup;
    final List<WatchedGlobal> watchedGlobals;
    final List<Stream> streams;
    final List<TypePlan> typePlans;
    final List<Group> groups;
    final List<Aggregate> aggregates;
    /** By slot. */
    final Map<Integer, Growing> growing = new HashMap<>();
    final Society society;

    Manifest(byte[] bytes) {
        in = ByteBuffer.wrap(bytes).order(ByteOrder.LITTLE_ENDIAN);
        form = Form.values()[in.get()];
        help = text();
        knownParameters = text();
        foreignEndings = list(this::text);
        summaryHeadings = list(Heading::new);
        watchedNames = list(() -> new String[] {text(), text()});
        parameters = list(Parameter::new);
        constantNames = list(this::text);
        watchers = list(Watcher::new);
        scenario = watchers.get(watchers.size() - 1);
        inputs = list(Input::new);
        prints = list(() -> list(Piece::new));
        slots = in.getInt();
        frameWords = in.getInt();
        globalWords = in.getInt();
        stackBytes = in.getLong();
        messages = list(this::text);
        files = list(this::text);
        places = ints(3 * in.getInt());
        constants = list(Constant::new);
        setup = list(Setup::new);
        watchedGlobals = list(WatchedGlobal::new);
        streams = list(Stream::new);
        stop = optional();
        objectsPrint = flag();
        typePlans = list(TypePlan::new);
        groups = list(Group::new);
        aggregates = list(Aggregate::new);
        beforeIteration = optional();
        afterIteration = optional();
        main = optional();
        society = flag() ? new Society() : null;
        if (society != null) society.buffers.forEach(buffer -> growing.put(buffer.slot, buffer));
    }

    String place(int index) {
        return files.get(places[3 * index]) + ":" + places[3 * index + 1] + ":" + places[3 * index + 2];
    }

    final class Heading {
        final String name = text();
        final int width = in.getInt();
    }

    class Named {
        final String name = text();
        final ValueType type = valueType();
        final List<Axis> axes = list(Axis::new);
    }

    final class Axis {
        final ValueType type = valueType();
        final long length = flag() ? in.getLong() : NONE;
    }

    final class Piece {
        final String text = text();
        final ValueType type = flag() ? valueType() : null;
    }

    final class WatchedGlobal {
        final boolean isArray = flag();
        /** The word, or the slot. */
        final int home = in.getInt();
    }

    final class Stream {
        final int word = in.getInt();
        final long name = in.getLong();
    }

    final class Parameter extends Named {
        final String wanted = text(), warning = text();
    }

    final class Input {
        final String path = text(), opening = text();
    }

    final class Watcher {
        final String name = text();
        final long key = in.getLong();
        final List<Named> watched = list(Named::new);
    }

    final class Constant {
        final int slot = in.getInt();
        final long[] words = longs();
    }

    final class Setup {
        final Step step = Step.values()[in.get()];
        final String name = step == Step.ALLOCATE ? text() : null;
        /** The entry, the word, the slot, or an array's parameter. */
        final int target = step == Step.FILL ? NONE : in.getInt();
        /** Or the parameter. */
        final long value = step == Step.SET ? in.getLong() : step == Step.OVERRIDE ? in.getInt() : 0;
        final Element element = step == Step.ALLOCATE ? Element.values()[in.get()] : null;
        final int[] lengths = step == Step.ALLOCATE ? ints(in.getInt()) : null;
        final long[] values = step == Step.FILL ? longs() : null;
    }

    final class Column {
        final int slot = in.getInt();
        final Element element = Element.values()[in.get()];
        final long length = in.getLong();
    }

    final class TypePlan {
        final List<Column> columns = list(Column::new);
        /** Each a column, and an element of it. */
        final List<int[]> watched = list(() -> ints(2));
        final boolean constructsFreely = flag();
        final Pace pace = Pace.values()[in.get()];
        final boolean drawsWhenIterating = flag();
        final int advance = optional();
        final Preparation preparation = flag() ? new Preparation() : null;
    }

    final class Preparation {
        final int entry = in.getInt();
        final int[] slots = ints(in.getInt());
        final int unprepared = optional();
    }

    final class Group {
        final int type = in.getInt();
        final boolean isComputed = flag();
        /** Or the entry that computes it. */
        final long count = isComputed ? in.getInt() : in.getLong();
        final int construct = in.getInt(), dataRow = in.getInt();
    }

    final class Aggregate {
        final int type = in.getInt();
        final Reduction reduction = Reduction.values()[in.get()];
        final boolean ofFloats = flag();
        final int kernel = optional();
        final boolean filtered = flag();
        final List<Handover> words = list(Handover::new), slots = list(Handover::new);
        final Workers.Grain grain = new Workers.Grain();
    }

    final class Handover {
        final int request = in.getInt(), input = in.getInt();
    }

    final class Society {
        final List<Growing> buffers = list(Growing::new);
        final int begin = in.getInt(), step = in.getInt(), identify = in.getInt(), census = in.getInt();
        /** Each a type, and the global word with its count. */
        final List<int[]> turns = list(() -> ints(2));
        final int[] views = ints(in.getInt());
    }

    final class Growing {
        final int slot = in.getInt();
        final Element element = Element.values()[in.get()];
        final String purpose = text();
    }

    private boolean flag() {
        return in.get() != 0;
    }

    private int optional() {
        return flag() ? in.getInt() : NONE;
    }

    private ValueType valueType() {
        int tag = in.get();
        return tag < 3 ? new ValueType[] {ValueType.BOOL, ValueType.INT, ValueType.FLOAT}[tag] : new ValueType(list(this::text).toArray(new String[0]));
    }

    private String text() {
        byte[] bytes = new byte[in.getInt()];
        in.get(bytes);
        return new String(bytes, StandardCharsets.UTF_8);
    }

    private int[] ints(int count) {
        return IntStream.range(0, count).map(index -> in.getInt()).toArray();
    }

    private long[] longs() {
        return IntStream.range(0, in.getInt()).mapToLong(index -> in.getLong()).toArray();
    }

    private <T> List<T> list(Supplier<T> item) {
        List<T> items = new ArrayList<>();
        for (int left = in.getInt(); left > 0; left--) items.add(item.get());
        return items;
    }
}
