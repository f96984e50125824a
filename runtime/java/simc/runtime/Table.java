package simc.runtime;

import java.util.ArrayList;
import java.util.List;

/** Rows of cells, as CSV, JSON Lines or aligned text. */
final class Table {
    final Options.Format format;
    private final List<String> names = new ArrayList<>();
    /** What comes before a cell of each column. */
    private final List<Text> leads = new ArrayList<>();
    /** In aligned text; negative for a column that is set flush left. */
    private final List<Integer> widths = new ArrayList<>();

    Table(Options.Format format) {
        this.format = format;
    }

    static int width(String text) {
        return text.codePointCount(0, text.length());
    }

    void addColumn(String name, int width, boolean isText) {
        String separator = names.isEmpty() ? "" : format == Options.Format.TEXT ? "  " : ",";
        leads.add(new Text().add(format == Options.Format.JSONL ? (names.isEmpty() ? "{" : ",") + "\"" + name + "\":" : separator));
        widths.add(Math.max(width, width(name)) * (isText ? -1 : 1));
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
        if (format == Options.Format.TEXT) cell(column, new Text().add(bits, type, false).toString(), out);
        else out.add(leads.get(column)).add(bits, type, format == Options.Format.JSONL);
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
