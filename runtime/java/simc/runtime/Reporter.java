package simc.runtime;

import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.IntToLongFunction;

/** Formats an iteration: its summary, or every object's watched values. */
final class Reporter {
    private static final int COUNT_WIDTH = 13, NUMBER_WIDTH = 24;

    private final Table table;
    private final boolean isPlainText;
    private final String[] watchedNames;
    /** For each type, and last for the scenario. */
    final List<Summary> summaries = new ArrayList<>();

    Reporter(Manifest manifest, Options options) {
        table = new Table(options);
        isPlainText = !options.summary && options.format == Options.Format.TEXT;
        watchedNames = manifest.watchedNames;
        for (Manifest.Watcher type : manifest.types) summaries.add(new Summary(type));
        summaries.add(new Summary(manifest.scenario));
        table.addColumn("iteration", Long.toString(options.iterations).length(), false);
        if (options.summary) addSummaryColumns();
        else addObjectColumns();
    }

    private void addSummaryColumns() {
        int typeWidth = 0, labelWidth = 0;
        boolean hasNumbers = false;
        for (Summary summary : summaries) {
            hasNumbers |= summary.hasNumbers();
            for (String label : summary.labels) {
                typeWidth = Math.max(typeWidth, Table.width(summary.watcher.name));
                labelWidth = Math.max(labelWidth, Table.width(label));
            }
        }
        table.addColumn("type", typeWidth, true);
        table.addColumn("variable", labelWidth, true);
        table.addColumn("count", COUNT_WIDTH, false);
        table.addColumn("sum", hasNumbers ? NUMBER_WIDTH : COUNT_WIDTH, false);
        for (String name : List.of("mean", "sd")) table.addColumn(name, NUMBER_WIDTH, false);
        for (String name : List.of("min", "max")) table.addColumn(name, hasNumbers ? NUMBER_WIDTH : 1, false);
    }

    private void addObjectColumns() {
        table.addColumn("type", 0, true);
        table.addColumn("id", 0, false);
        List<String> fixed = List.of("iteration", "type", "id");
        Set<String> taken = new HashSet<>(List.of(watchedNames));
        for (String name : watchedNames) {
            if (fixed.contains(name)) while (!taken.add(name)) name += "_";
            table.addColumn(name, 0, false);
        }
    }

    Text header() {
        return isPlainText ? new Text() : table.header();
    }

    /** The iteration's records begin at `first`. */
    void writeSummary(long iteration, Summary summary, Moments[] records, int first, Text out) {
        for (int row = 0; row < summary.width(); row++) {
            Moments record = records[first + row];
            if (record.count == 0) continue;
            table.value(0, iteration, ValueType.INT, out);
            table.name(1, summary.watcher.name, out);
            table.name(2, summary.labels.get(row), out);
            table.value(3, record.count, ValueType.INT, out);
            ValueType type = record.kind == ValueType.FLOAT ? ValueType.FLOAT : ValueType.INT;
            if (type == ValueType.FLOAT) table.value(4, Double.doubleToRawLongBits(record.sum()), type, out);
            else table.cell(4, record.intSum().toString(), out);
            table.value(5, Double.doubleToRawLongBits(record.mean()), ValueType.FLOAT, out);
            table.value(6, Double.doubleToRawLongBits(record.standardDeviation()), ValueType.FLOAT, out);
            table.value(7, record.bound(false), type, out);
            table.value(8, record.bound(true), type, out);
            table.endRow(out);
        }
    }

    /** `columns` has each watched variable's values, and `ids` gives each row's id. */
    Text writeObjects(long iteration, Manifest.Watcher watcher, Object[] columns, IntToLongFunction ids, int start, int end) {
        return isPlainText ? lines(iteration, watcher, columns, start, end) : rows(iteration, watcher, columns, ids, start, end);
    }

    private static Text lines(long iteration, Manifest.Watcher watcher, Object[] columns, int start, int end) {
        Text out = new Text();
        Text[] leads = new Text[columns.length];
        for (int index = 0; index < leads.length; index++) {
            leads[index] = new Text().add("Siml/" + watcher.name + "/" + watcher.watched.get(index).name + " (" + iteration + "): ");
        }
        for (int row = start; row < end; row++) {
            for (int index = 0; index < leads.length; index++) {
                out.add(leads[index]).add(Element.get(columns[index], row), watcher.watched.get(index).type, false).addByte('\n');
            }
        }
        return out;
    }

    private Text rows(long iteration, Manifest.Watcher watcher, Object[] columns, IntToLongFunction ids, int start, int end) {
        Text out = new Text(), lead = new Text();
        table.value(0, iteration, ValueType.INT, lead);
        table.name(1, watcher.name, lead);
        Map<String, Integer> variables = new HashMap<>();
        for (Manifest.Named variable : watcher.watched) variables.put(variable.name, variables.size());
        for (int row = start; row < end; row++) {
            table.value(2, ids.applyAsLong(row), ValueType.INT, out.add(lead));
            for (int column = 0; column < watchedNames.length; column++) {
                Integer index = variables.get(watchedNames[column]);
                if (index == null) table.empty(3 + column, out);
                else table.value(3 + column, Element.get(columns[index], row), watcher.watched.get(index).type, out);
            }
            table.endRow(out);
        }
        return out;
    }
}
