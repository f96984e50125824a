package simc.runtime;

import java.util.ArrayList;
import java.util.List;

/** The rows that one type, or the scenario, has in a summary. */
final class Summary {
    final Manifest.Watcher watcher;
    final List<String> labels = new ArrayList<>();
    private final List<ValueType> kinds = new ArrayList<>();
    private final int[] firstRows;

    Summary(Manifest.Watcher watcher) {
        this.watcher = watcher;
        firstRows = new int[watcher.watched.size()];
        for (int index = 0; index < firstRows.length; index++) {
            Manifest.Named variable = watcher.watched.get(index);
            firstRows[index] = labels.size();
            if (variable.type.isEnum()) for (String value : variable.type.values) labels.add(variable.name + "=" + value);
            else labels.add(variable.name);
            while (kinds.size() < labels.size()) kinds.add(variable.type.isEnum() ? ValueType.BOOL : variable.type);
        }
    }

    int width() {
        return labels.size();
    }

    boolean hasNumbers() {
        return kinds.contains(ValueType.INT) || kinds.contains(ValueType.FLOAT);
    }

    /** Empty records for so many iterations. */
    Moments[] blank(int iterations) {
        Moments[] records = new Moments[iterations * width()];
        for (int index = 0; index < records.length; index++) records[index] = new Moments(kinds.get(index % width()));
        return records;
    }

    /** Merges one block's values, from an array of bytes or of longs, into the records of the given iteration. */
    void add(int variable, Object values, int start, int count, Moments[] records, int iteration) {
        ValueType type = watcher.watched.get(variable).type;
        int row = iteration * width() + firstRows[variable];
        if (type.values == null) {
            long[] words = (long[]) values;
            records[row].merge(new Moments(type).summing(words, start, count).bounding(words, start, count).spreading(words, start, count));
        } else if (type == ValueType.BOOL && values instanceof byte[]) {
            records[row].addFlags(count, ones((byte[]) values, start, count));
        } else {
            int[] histogram = new int[type.values.length];
            for (int index = start; index < start + count; index++) histogram[(int) Block.get(values, index)]++;
            for (int value = type.isEnum() ? 0 : 1; value < histogram.length; value++) records[row++].addFlags(count, histogram[value]);
        }
    }

    static int ones(byte[] flags, int start, int count) {
        int ones = 0;
        for (int index = start; index < start + count; index++) ones += flags[index];
        return ones;
    }

    static void merge(Moments[] totals, Moments[] next) {
        for (int index = 0; index < totals.length; index++) totals[index].merge(next[index]);
    }
}
