package simc.runtime;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.concurrent.atomic.DoubleAdder;

/** The progress bar, shown on a terminal's standard error once a second has passed. */
final class Progress {
    private static final int WIDTH = 40;
    private static boolean isDrawn;

    private final DoubleAdder done = new DoubleAdder();
    private final double total;
    private volatile boolean isStopped;

    Progress(double total, boolean quiet) {
        this.total = total;
        if (quiet || !isTerminal(2)) return;
        Thread drawer = new Thread(this::drawUntilStopped);
        drawer.setDaemon(true);
        drawer.start();
    }

    static boolean isTerminal(int descriptor) {
        try {
            String device = Files.readSymbolicLink(Path.of("/proc/self/fd/" + descriptor)).toString();
            return device.startsWith("/dev/pts/") || device.startsWith("/dev/tty");
        } catch (IOException error) {
            return System.console() != null;
        }
    }

    void add(double steps) {
        done.add(steps);
    }

    private void drawUntilStopped() {
        long start = System.nanoTime();
        try {
            for (Thread.sleep(1000); !isStopped; Thread.sleep(200)) {
                double share = Math.min(1, done.sum() / total), seconds = (System.nanoTime() - start) / 1e9;
                String bar = "#".repeat((int) (share * WIDTH)) + "-".repeat(WIDTH - (int) (share * WIDTH));
                String left = share > 0 ? " " + Math.round(seconds * (1 - share) / share) + " seconds left" : "";
                synchronized (Progress.class) {
                    if (isStopped) return;
                    Failure.say("\r" + bar + " " + (int) (100 * share) + "%" + left + "\033[K");
                    isDrawn = true;
                }
            }
        } catch (InterruptedException error) {
            erase();
        }
    }

    void stop() {
        isStopped = true;
        erase();
    }

    static synchronized void erase() {
        if (isDrawn) Failure.say("\r\033[K");
        isDrawn = false;
    }
}
