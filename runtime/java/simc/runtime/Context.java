package simc.runtime;

/** One thread's table of buffers. */
public final class Context implements Layout {
    /** Keeps one thread's frame out of the cache line of whatever is allocated after it. */
    private static final int PADDING = 16;

    interface Services {
        void serve(int service, long argument, Context caller);
    }

    final long[][] words;
    final byte[][] bytes;
    final long[] frame, keys = new long[BLOCK_ROWS], values = new long[BLOCK_ROWS];
    final byte[] selected = new byte[BLOCK_ROWS], marks = new byte[BLOCK_ROWS / 8];
    Services services;

    Context(Manifest manifest, long[] globals) {
        words = new long[manifest.slots][];
        bytes = new byte[manifest.slots][];
        frame = new long[manifest.frameWords + PADDING];
        words[GLOBALS_SLOT] = globals;
        words[ROWS_SLOT] = new long[BLOCK_ROWS];
        for (int row = 0; row < BLOCK_ROWS; row++) words[ROWS_SLOT][row] = row;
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
        bytes[MARKS_SLOT] = marks;
    }
}
