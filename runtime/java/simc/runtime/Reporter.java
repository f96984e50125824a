package simc.runtime;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import java.util.function.IntToLongFunction;

/** Formats an iteration: its summary, or every object's watched values. */
final class Reporter {
    private final Table table;
    private final boolean isPlainText;
    /** For each type, and last for the scenario. */
    final List<Summary> summaries = new ArrayList<>();
    /** The position of each watched column, by its variable's name. */
    private final Map<String, Integer> positions = new LinkedHashMap<>();

    Reporter(World world) {
        Manifest manifest = world.manifest;
        Options options = world.options;
        table = new Table(options);
        isPlainText = !options.summary && options.format == Options.Format.TEXT;
        for (Manifest.Watcher watcher : manifest.watchers) summaries.add(new Summary(watcher, world));
        table.addColumn("iteration", Long.toString(options.iterations).length(), false);
        if (options.summary) addSummaryColumns(manifest);
        else addObjectColumns(manifest);
    }

    private void addSummaryColumns(Manifest manifest) {
        table.addColumn("type", widest(summaries.stream().filter(summary -> summary.width() > 0).map(summary -> summary.watcher.name)), true);
        table.addColumn("variable", widest(summaries.stream().flatMap(summary -> summary.labels.stream())), true);
        manifest.summaryHeadings.forEach(heading -> table.addColumn(heading.name, heading.width, false));
    }

    private static int widest(Stream<String> names) {
        return names.mapToInt(Table::width).max().orElse(0);
    }

    private void addObjectColumns(Manifest manifest) {
        table.addColumn("type", 0, true);
        table.addColumn("id", 0, false);
        for (String[] names : manifest.watchedNames) {
            for (Summary summary : summaries) {
                for (Watched variable : summary.watched) {
                    boolean isNew = variable.whole.name.equals(names[0]) && positions.putIfAbsent(variable.name, positions.size()) == null;
                    if (isNew) table.addColumn(variable.whole.axes.isEmpty() ? names[1] : variable.name, 0, false);
                }
            }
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
    Text writeObjects(long iteration, Summary owner, Object[] columns, IntToLongFunction ids, int start, int end) {
        return isPlainText ? lines(iteration, owner, columns, start, end) : rows(iteration, owner, columns, ids, start, end);
    }

    private static Text lines(long iteration, Summary owner, Object[] columns, int start, int end) {
        Text out = new Text();
        Text[] leads = new Text[columns.length];
        for (int index = 0; index < leads.length; index++) {
            leads[index] = new Text().add("Siml/" + owner.watcher.name + "/" + owner.watched.get(index).name + " (" + iteration + "): ");
        }
        for (int row = start; row < end; row++) {
            for (int index = 0; index < leads.length; index++) {
                out.add(leads[index]).add(Element.get(columns[index], row), owner.watched.get(index).whole.type, false).addByte('\n');
            }
        }
        return out;
    }

    private Text rows(long iteration, Summary owner, Object[] columns, IntToLongFunction ids, int start, int end) {
        Text out = new Text(), lead = new Text();
        table.value(0, iteration, ValueType.INT, lead);
        table.name(1, owner.watcher.name, lead);
        int[] fillers = new int[positions.size()];
        Arrays.fill(fillers, Manifest.NONE);
        for (int index = 0; index < columns.length; index++) fillers[positions.get(owner.watched.get(index).name)] = index;
        for (int row = start; row < end; row++) {
            table.value(2, ids.applyAsLong(row), ValueType.INT, out.add(lead));
            for (int column = 0; column < fillers.length; column++) {
                int index = fillers[column];
                if (index == Manifest.NONE) table.empty(3 + column, out);
                else table.value(3 + column, Element.get(columns[index], row), owner.watched.get(index).whole.type, out);
            }
            table.endRow(out);
        }
        return out;
    }
}
