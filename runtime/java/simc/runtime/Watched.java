package simc.runtime;

import java.util.ArrayList;
import java.util.List;

/** A variable of the output: a watched scalar, or an element of a watched array. See `output/elements.rs`. */
final class Watched {
    final String name;
    final Manifest.Named whole;

    private Watched(String name, Manifest.Named whole) {
        this.name = name;
        this.whole = whole;
    }

    static List<Watched> of(Manifest.Watcher watcher, World world) {
        List<Watched> all = new ArrayList<>();
        for (int position = 0; position < watcher.watched.size(); position++) {
            Manifest.Named whole = watcher.watched.get(position);
            long[] lengths = whole.axes.stream().mapToLong(axis -> axis.length).toArray();
            if (watcher == world.manifest.scenario && lengths.length > 0) lengths = world.lengths.get(world.manifest.watchedGlobals.get(position).home);
            double count = 1;
            for (long length : lengths) count *= length;
            if (count > Layout.MOST_WATCHED_ELEMENTS) {
                throw new Failure(Failure.USAGE, "`" + whole.name + "` has more elements than the limit of " + Layout.MOST_WATCHED_ELEMENTS + " for an array that is watched");
            }
            for (long element = 0; element < count; element++) all.add(new Watched(whole.name + indices(whole, lengths, element), whole));
        }
        return all;
    }

    private static String indices(Manifest.Named whole, long[] lengths, long element) {
        String text = "";
        for (int axis = lengths.length - 1; axis >= 0; element /= lengths[axis--]) {
            text = "[" + new Text().add(element % lengths[axis], whole.axes.get(axis).type, false) + "]" + text;
        }
        return text;
    }
}
