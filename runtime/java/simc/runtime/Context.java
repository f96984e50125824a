package simc.runtime;

import java.util.HashMap;
import java.util.Map;

/** One thread's table of buffers. The numbers are those of `runtime/abi/src/layout.rs`. */
public final class Context {
    static final int BLOCK_ROWS = 512, TILE_STRIDE = BLOCK_ROWS + 64;
    static final int FRAME_SLOT = 2, GLOBALS_SLOT = 3, KEYS_SLOT = 4, VALUES_SLOT = 5, SELECTED_SLOT = 6;
    static final int ROW = 4, NEXT_ROW = 5, ITERATION = 6, START = 7, END = 8, FIRST_ID = 9, GROUP_ID = 10, DATA_ROW = 11,
            FIRST_ITERATION = 12, LAST_ITERATION = 13, FIRST_DUE = 14, EVERY = 15, STREAM = 16, RESULT = 17,
            RESULT_COUNT = 18, RESULT_FAILED = 19;
    /** Keeps one thread's frame out of the cache line of whatever is allocated after it. */
    private static final int PADDING = 16;

    interface Services {
        void serve(int service, long argument, Context caller);
    }

    final long[][] words;
    final byte[][] bytes;
    final long[] frame, keys = new long[BLOCK_ROWS], values = new long[BLOCK_ROWS];
    final byte[] selected = new byte[BLOCK_ROWS];
    /** By slot. Unlike the table, these are never inherited. */
    final Map<Integer, Object> byteTiles = new HashMap<>(), wordTiles = new HashMap<>();
    Services services;

    Context(Manifest manifest, long[] globals) {
        words = new long[manifest.slots][];
        bytes = new byte[manifest.slots][];
        frame = new long[manifest.frameWords + PADDING];
        words[GLOBALS_SLOT] = globals;
        for (Manifest.Constant constant : manifest.constants) words[constant.slot] = constant.words;
        bindOwnBuffers();
    }

    /** Takes the caller's request as this context's inputs. */
    void receive(Manifest.Aggregate aggregate, Context caller) {
        for (Manifest.Handover word : aggregate.words) frame[word.input] = caller.frame[word.request];
        for (Manifest.Handover slot : aggregate.slots) {
            words[slot.input] = caller.words[slot.request];
            bytes[slot.input] = caller.bytes[slot.request];
        }
    }

    /** Takes on another's buffers. */
    void inherit(Context other) {
        System.arraycopy(other.words, 0, words, 0, words.length);
        System.arraycopy(other.bytes, 0, bytes, 0, bytes.length);
        bindOwnBuffers();
    }

    private void bindOwnBuffers() {
        words[FRAME_SLOT] = frame;
        words[KEYS_SLOT] = keys;
        words[VALUES_SLOT] = values;
        bytes[SELECTED_SLOT] = selected;
    }
}
