package simc.runtime;

import java.math.BigDecimal;
import java.math.BigInteger;
import java.util.Arrays;
import java.util.Locale;

/** The type of a parameter or a watched variable. */
final class ValueType {
    static final ValueType BOOL = new ValueType(new String[] {"false", "true"}), INT = new ValueType(null), FLOAT = new ValueType(null);

    /** Of a bool or an enum. */
    final String[] values;

    ValueType(String[] values) {
        this.values = values;
    }

    boolean isEnum() {
        return values != null && this != BOOL;
    }

    /** As `parse`, but also as other programs spell a value. See `spellings.rs`. */
    Long parseSetting(String text) {
        Long exact = parse(text);
        if (exact != null) return exact;
        String lower = text.toLowerCase(Locale.ROOT);
        if (this == BOOL) return parse(lower.matches("t|yes|1") ? "true" : lower.matches("f|no|0") ? "false" : lower);
        if (this == FLOAT) return parse(lower.equals("nan") ? "NaN" : lower.replace("infinity", "inf"));
        if (this == INT) return parse(whole(text));
        String[] alike = Arrays.stream(values).filter(it -> it.toLowerCase(Locale.ROOT).equals(lower)).toArray(String[]::new);
        return alike.length == 1 ? parse(alike[0]) : null;
    }

    /** The plain digits of a whole number that may have a point or an exponent, or else nothing. */
    static String whole(String text) {
        if (!text.matches("[+-]?([0-9]+\\.?[0-9]*|\\.[0-9]+)([eE][+-]?0*[0-9]{1,2})?")) return "";
        BigDecimal number = new BigDecimal(text);
        BigInteger whole = number.toBigInteger();
        return number.compareTo(new BigDecimal(whole)) == 0 ? whole.toString() : "";
    }

    /** Gives the value's bits, or null. */
    Long parse(String text) {
        if (values != null) {
            long number = Arrays.asList(values).indexOf(text);
            return number < 0 ? null : Long.valueOf(number);
        }
        String number = text.replaceAll("(?<=[0-9])_(?=[0-9])", "");
        if (this == INT) {
            try {
                return number.matches("[+-]?[0-9]+") ? Long.valueOf(number) : null;
            } catch (NumberFormatException tooLarge) {
                return null;
            }
        }
        boolean isNamed = text.matches("-?inf|NaN");
        if (!isNamed && !number.matches("[+-]?([0-9]+\\.?[0-9]*|\\.[0-9]+)([eE][+-]?[0-9]+)?")) return null;
        double value = Double.parseDouble(number.replace("inf", "Infinity"));
        return isNamed || Double.isFinite(value) ? Long.valueOf(Double.doubleToRawLongBits(value)) : null;
    }
}
