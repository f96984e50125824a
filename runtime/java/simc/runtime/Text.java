package simc.runtime;

import java.nio.charset.StandardCharsets;
import java.util.Arrays;

/** UTF-8 under construction. */
final class Text {
    byte[] bytes = new byte[64];
    int length;

    private void reserve(int more) {
        if (length + more > bytes.length) bytes = Arrays.copyOf(bytes, Math.max(2 * bytes.length, length + more));
    }

    Text add(byte[] more, int count) {
        reserve(count);
        System.arraycopy(more, 0, bytes, length, count);
        length += count;
        return this;
    }

    Text add(Text more) {
        return add(more.bytes, more.length);
    }

    Text add(String more) {
        byte[] encoded = more.getBytes(StandardCharsets.UTF_8);
        return add(encoded, encoded.length);
    }

    Text addByte(int value) {
        reserve(1);
        bytes[length++] = (byte) value;
        return this;
    }

    Text add(long bits, ValueType type, boolean asJson) {
        if (type == ValueType.INT) return add(Long.toString(bits));
        if (type == ValueType.FLOAT) {
            double value = Double.longBitsToDouble(bits);
            return add(asJson && !Double.isFinite(value) ? "null" : Decimal.shortest(value));
        }
        return asJson && type.isEnum() ? addByte('"').add(type.values[(int) bits]).addByte('"') : add(type.values[(int) bits]);
    }

    @Override
    public String toString() {
        return new String(bytes, 0, length, StandardCharsets.UTF_8);
    }
}
