package simc.runtime;

import java.util.ArrayList;
import java.util.List;
import java.util.function.IntToLongFunction;

/** Formats an iteration: its summary, or every object's watched values. */
final class Reporter {
    private final Table table;
    private final boolean isPlainText;
    /** For each type, and last for the scenario. */
    final List<Summary> summaries = new ArrayList<>();

    Reporter(Manifest manifest, Options options) {
        table = new Table(options);
        isPlainText = !options.summary && options.format == Options.Format.TEXT;
        for (Manifest.Watcher watcher : manifest.watchers) summaries.add(new Summary(watcher));
        table.addColumn("iteration", Long.toString(options.iterations).length(), false);
        for (Manifest.Heading heading : options.summary ? manifest.summaryHeadings : manifest.objectHeadings) {
            table.addColumn(heading.name, heading.width, heading.isText);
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
            table.name(2, summary.watcher.summaryRows.get(row).name, out);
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
        for (int row = start; row < end; row++) {
            table.value(2, ids.applyAsLong(row), ValueType.INT, out.add(lead));
            for (int column = 0; column < watcher.fillers.size(); column++) {
                int index = watcher.fillers.get(column);
                if (index == Manifest.NONE) table.empty(3 + column, out);
                else table.value(3 + column, Element.get(columns[index], row), watcher.watched.get(index).type, out);
            }
            table.endRow(out);
        }
        return out;
    }
}
