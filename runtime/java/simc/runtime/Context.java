package simc.runtime;

import java.util.stream.LongStream;

/** One thread's table of buffers. Each is an array of bytes, of ints or of longs. */
public final class Context implements Layout {
    /** Keeps one thread's frame out of the cache line of whatever is allocated after it. */
    private static final int PADDING = 16;

    interface Services {
        void serve(int service, long argument, Context caller);
    }

    final Object[] table;
    final long[] frame, keys = new long[BLOCK_ROWS], values = new long[BLOCK_ROWS];
    final byte[] selected = new byte[BLOCK_ROWS], marks = new byte[BLOCK_ROWS / 8];
    private final Manifest manifest;
    private final Printer printer;
    Services services;

    /** `shared` has the globals and the constants. */
    Context(Manifest manifest, Object[] shared, Printer printer) {
        this.printer = printer;
        this.manifest = manifest;
        table = shared.clone();
        table[FRAME_SLOT] = frame = new long[manifest.frameWords + PADDING];
        table[ROWS_SLOT] = LongStream.range(0, BLOCK_ROWS).toArray();
        table[KEYS_SLOT] = keys;
        table[VALUES_SLOT] = values;
        table[SELECTED_SLOT] = selected;
        table[MARKS_SLOT] = marks;
        for (Manifest.Growing buffer : manifest.growing.values()) table[buffer.slot] = buffer.element.resized(null, FIRST_LENGTH, null);
    }

    /** Takes a society's shared buffers, which come after each thread's own. */
    void follow(Context scenario) {
        for (int slot : manifest.growing.keySet()) if (slot > HELD_BYTES_SLOT) table[slot] = scenario.table[slot];
        frame[RUN_KEY] = scenario.frame[RUN_KEY];
    }

    void serve(int service, long word) {
        if (service == RESIZE) resize((int) word & (1 << RESIZED_SLOT_BITS) - 1, word >>> RESIZED_SLOT_BITS);
        else if (service == PRINT_VALUE) printer.values.add(word);
        else if (service == PRINT_LINE) printer.endLine((int) word, frame[ITERATION]);
        else services.serve(service, word, this);
    }

    void resize(int slot, long length) {
        Manifest.Growing buffer = manifest.growing.get(slot);
        table[slot] = buffer.element.resized(table[slot], length, buffer.purpose);
    }
}
