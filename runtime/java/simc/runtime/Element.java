package simc.runtime;

import java.lang.reflect.Array;

/** What a buffer holds. */
enum Element {
    BYTE, WORD, HALF;

    int bytes() {
        return this == BYTE ? 1 : this == WORD ? Long.BYTES : Integer.BYTES;
    }

    static long get(Object column, int index) {
        return column instanceof byte[] ? ((byte[]) column)[index] & 0xff : ((long[]) column)[index];
    }

    static void set(Object column, int index, long bits) {
        if (column instanceof byte[]) ((byte[]) column)[index] = (byte) bits;
        else ((long[]) column)[index] = bits;
    }

    /** Keeps as much of the old array as fits, if there is one. `purpose` is for the message, if memory runs out. */
    Object resized(Object old, double length, String purpose) {
        if (old != null && Array.getLength(old) == length) return old;
        try {
            // A length beyond an int's is cut to one that is refused too.
            Object array = Array.newInstance(this == BYTE ? byte.class : this == WORD ? long.class : int.class, (int) length);
            if (old != null) System.arraycopy(old, 0, array, 0, Math.min(Array.getLength(old), (int) length));
            return array;
        } catch (OutOfMemoryError error) {
            if (purpose == null) throw error;
            throw Failure.shortage(purpose, length * bytes());
        }
    }
}
