package simc.runtime;

import java.lang.reflect.Array;
import java.util.List;

/** Up to `Context.BLOCK_ROWS` objects of one type: an array of bytes or of longs for each member. */
final class Block {
    final Object[] columns;
    int rows;
    private int capacity;

    Block(int columnCount) {
        columns = new Object[columnCount];
    }

    static long get(Object column, int index) {
        return column instanceof byte[] ? ((byte[]) column)[index] & 0xff : ((long[]) column)[index];
    }

    static Object newArray(boolean ofWords, double length) {
        if (length > Integer.MAX_VALUE - 8) throw new OutOfMemoryError();
        return ofWords ? new long[(int) length] : new byte[(int) length];
    }

    static void bind(Context context, int slot, Object array) {
        if (array instanceof byte[]) context.bytes[slot] = (byte[]) array;
        else context.words[slot] = (long[]) array;
    }

    Block grow(List<Manifest.Column> plan, int newRows) {
        rows = newRows;
        if (rows <= capacity) return this;
        capacity = Math.min(Context.BLOCK_ROWS, Math.max(rows, 2 * capacity));
        for (int index = 0; index < columns.length; index++) {
            Object old = columns[index];
            columns[index] = newArray(plan.get(index).ofWords, (double) capacity * plan.get(index).length);
            if (old != null) System.arraycopy(old, 0, columns[index], 0, Array.getLength(old));
        }
        return this;
    }
}
