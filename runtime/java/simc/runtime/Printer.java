package simc.runtime;

import java.util.ArrayDeque;
import java.util.Deque;

/** The lines of `print`, which one thread at a time makes. See `printer.rs`. */
final class Printer {
    private final Manifest manifest;
    final Deque<Long> values = new ArrayDeque<>();

    Printer(Manifest manifest) {
        this.manifest = manifest;
    }

    void endLine(int pattern, long iteration) {
        long id = values.removeLast(), type = values.removeLast();
        Manifest.Watcher actor = type == 0 ? manifest.scenario : manifest.watchers.get((int) type - 1);
        Text line = new Text().add(actor.name + " " + id + ", iteration " + iteration + ":");
        for (Manifest.Piece piece : manifest.prints.get(pattern)) {
            line.addByte(' ');
            if (piece.type == null) {
                line.add(piece.text);
                continue;
            }
            long bits = values.removeFirst();
            if (piece.text.isEmpty()) line.add(bits, piece.type, false);
            else line.add(bits < 0 ? "none" : piece.text + " " + bits);
        }
        Failure.say(line.addByte('\n').toString());
    }
}
