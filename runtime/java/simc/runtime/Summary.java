package simc.runtime;

import java.util.ArrayList;
import java.util.List;

/** What one type, or the scenario, watches, and the rows that it has in a summary. */
final class Summary {
    final Manifest.Watcher watcher;
    final List<Watched> watched;
    final List<String> labels = new ArrayList<>();
    private final List<ValueType> kinds = new ArrayList<>();

    Summary(Manifest.Watcher watcher, World world) {
        this.watcher = watcher;
        watched = Watched.of(watcher, world);
        for (Watched variable : watched) {
            ValueType type = variable.whole.type;
            for (int value = 0; value < (type.isEnum() ? type.values.length : 1); value++) {
                labels.add(type.isEnum() ? variable.name + "=" + type.values[value] : variable.name);
                kinds.add(type.isEnum() ? ValueType.BOOL : type);
            }
        }
    }

    int width() {
        return labels.size();
    }

    /** Empty records for so many iterations. */
    Moments[] blank(int iterations) {
        Moments[] records = new Moments[iterations * width()];
        for (int index = 0; index < records.length; index++) records[index] = new Moments(kinds.get(index % width()));
        return records;
    }

    /** Merges one block's values of each watched variable into the records of the given iteration. */
    void add(Object[] columns, int count, Moments[] records, int iteration) {
        int row = iteration * width();
        for (int variable = 0; variable < columns.length; variable++) {
            ValueType type = watched.get(variable).whole.type;
            if (type.values == null) {
                long[] words = (long[]) columns[variable];
                records[row++].merge(new Moments(type).summing(words, count).bounding(words, count).spreading(words, count));
            } else if (type == ValueType.BOOL && columns[variable] instanceof byte[]) {
                records[row++].addFlags(count, ones((byte[]) columns[variable], count));
            } else {
                int[] histogram = new int[type.values.length];
                for (int index = 0; index < count; index++) histogram[(int) Element.get(columns[variable], index)]++;
                for (int value = type.isEnum() ? 0 : 1; value < histogram.length; value++) records[row++].addFlags(count, histogram[value]);
            }
        }
    }

    static int ones(byte[] flags, int count) {
        int ones = 0;
        for (int index = 0; index < count; index++) ones += flags[index];
        return ones;
    }

    static void merge(Moments[] totals, Moments[] next) {
        for (int index = 0; index < totals.length; index++) totals[index].merge(next[index]);
    }
}
