package simc.runtime;

import java.math.BigDecimal;
import java.math.MathContext;
import java.math.RoundingMode;
import java.util.ArrayList;
import java.util.List;

/** Rows of cells, as CSV, JSON Lines or aligned text. */
final class Table {
    private static final int BRIEF_DIGITS = 6, BRIEF_WIDTH = 10;

    final Options.Format format;
    /** Aligned text on a terminal fits the screen, by rounding its floats. */
    private final boolean isBrief;
    private final List<String> names = new ArrayList<>();
    /** What comes before a cell of each column. */
    private final List<Text> leads = new ArrayList<>();
    /** In aligned text; negative for a column that is set flush left. */
    private final List<Integer> widths = new ArrayList<>();

    Table(Options options) {
        format = options.format;
        isBrief = format == Options.Format.TEXT && options.summary && options.output == null && Progress.isTerminal(1);
    }

    static int width(String text) {
        return text.codePointCount(0, text.length());
    }

    void addColumn(String name, int width, boolean isText) {
        String separator = names.isEmpty() ? "" : format == Options.Format.TEXT ? "  " : ",";
        leads.add(new Text().add(format == Options.Format.JSONL ? (names.isEmpty() ? "{" : ",") + "\"" + name + "\":" : separator));
        widths.add(Math.max(isBrief && !isText ? Math.min(width, BRIEF_WIDTH) : width, width(name)) * (isText ? -1 : 1));
        names.add(name);
    }

    Text header() {
        Text out = new Text();
        if (format == Options.Format.JSONL) return out;
        for (int column = 0; column < names.size(); column++) cell(column, names.get(column), out);
        return endRow(out);
    }

    void name(int column, String name, Text out) {
        cell(column, format == Options.Format.JSONL ? "\"" + name + "\"" : name, out);
    }

    void value(int column, long bits, ValueType type, Text out) {
        if (isBrief && type == ValueType.FLOAT) bits = Double.doubleToRawLongBits(rounded(Double.longBitsToDouble(bits)));
        if (format == Options.Format.TEXT) cell(column, new Text().add(bits, type, false).toString(), out);
        else out.add(leads.get(column)).add(bits, type, format == Options.Format.JSONL);
    }

    private static double rounded(double value) {
        if (value == 0 || !Double.isFinite(value)) return value;
        return new BigDecimal(value).round(new MathContext(BRIEF_DIGITS, RoundingMode.HALF_EVEN)).doubleValue();
    }

    void empty(int column, Text out) {
        if (format != Options.Format.JSONL) out.add(leads.get(column));
    }

    void cell(int column, String text, Text out) {
        int width = format == Options.Format.TEXT ? widths.get(column) : 0;
        String padding = " ".repeat(Math.max(0, Math.abs(width) - width(text)));
        out.add(leads.get(column)).add(width < 0 ? text + padding : padding + text);
    }

    Text endRow(Text out) {
        return (format == Options.Format.JSONL ? out.addByte('}') : out).addByte('\n');
    }
}
