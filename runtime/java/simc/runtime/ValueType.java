package simc.runtime;

import java.util.Arrays;

/** The type of a parameter or a watched variable. */
final class ValueType {
    static final ValueType BOOL = new ValueType("bool", new String[] {"false", "true"});
    static final ValueType INT = new ValueType("int", null), FLOAT = new ValueType("float", null);

    final String name;
    /** Of a bool or an enum. */
    final String[] values;

    ValueType(String name, String[] values) {
        this.name = name;
        this.values = values;
    }

    boolean isEnum() {
        return values != null && this != BOOL;
    }

    String wanted() {
        if (this == BOOL) return "true or false";
        if (isEnum()) return "one of " + String.join(", ", values);
        return this == INT ? "an int, such as 42" : "a float, such as 42.5";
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
