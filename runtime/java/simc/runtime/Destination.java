package simc.runtime;

import java.io.FileDescriptor;
import java.io.FileOutputStream;
import java.io.IOException;
import java.net.URI;
import java.net.URLEncoder;
import java.nio.ByteBuffer;
import java.nio.channels.FileChannel;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.InvalidPathException;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.nio.file.StandardOpenOption;
import java.nio.file.attribute.PosixFilePermissions;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.Random;

/** Standard output, a device or pipe, or a file that takes its name only when it is whole. */
final class Destination {
    enum Outcome { WHOLE, PARTIAL, FAILED }

    private static final int BUFFER_BYTES = 64 << 10, MOST_LINKS = 40, MOST_SPARE_NAMES = 1000;
    private static final long PATIENCE_NANOS = 100_000_000;

    private final String name;
    private final boolean isStandard, isTerminal;
    private final Text buffer = new Text();
    private FileChannel channel;
    private Path temporary, target;
    private long length, flushedAt = System.nanoTime();
    /** The lengths at which a staged file is whole, from the last one that is known to be written. */
    private final Deque<Long> marks = new ArrayDeque<>();
    /** After an interrupt or a failed write, nothing more is written. */
    private boolean isStopped;

    /** With null or `-`, standard output. */
    Destination(String path) {
        isStandard = path == null || path.equals("-");
        name = isStandard ? "standard output" : "`" + path + "`";
        isTerminal = isStandard && Progress.isTerminal(1);
        try {
            if (isStandard) channel = new FileOutputStream(FileDescriptor.out).getChannel();
            else open(pathOf(path));
        } catch (IOException error) {
            throw Failure.io("write " + name, error);
        }
    }

    /** In the C locale, Java can name a file outside ASCII only by a URI. */
    static Path pathOf(String path) {
        try {
            return Path.of(path).toAbsolutePath();
        } catch (InvalidPathException error) {
            String escaped = URLEncoder.encode(path, StandardCharsets.UTF_8).replace("+", "%20").replace("%2F", "/");
            return Path.of(URI.create("file://" + (path.startsWith("/") ? "" : "/proc/self/cwd/") + escaped));
        }
    }

    private void open(Path path) throws IOException {
        target = replaceable(path);
        if (target == null) {
            channel = FileChannel.open(path, StandardOpenOption.WRITE, StandardOpenOption.APPEND);
            return;
        }
        boolean hasModes = target.getFileSystem().supportedFileAttributeViews().contains("posix") && Files.exists(target);
        boolean isSealed = hasModes && !PosixFilePermissions.toString(Files.getPosixFilePermissions(target)).contains("w");
        if (isSealed || Files.exists(target) && !Files.isWritable(target)) {
            throw new IOException("it is read-only; remove it, or name another file");
        }
        Signals.exitOnEndings();
        synchronized (this) {
            Runtime.getRuntime().addShutdownHook(new Thread(this::interrupt));
            Path fresh = target.resolveSibling(".simc-" + Long.toHexString(new Random().nextLong()));
            channel = FileChannel.open(fresh, StandardOpenOption.WRITE, StandardOpenOption.CREATE_NEW);
            temporary = fresh;
            if (hasModes) Files.setPosixFilePermissions(fresh, Files.getPosixFilePermissions(target));
        }
    }

    /** The regular file that the path leads to or would make, or null. */
    private static Path replaceable(Path path) throws IOException {
        for (int links = 0; links < MOST_LINKS && path.getParent() != null; links++) {
            if (path.getParent().toRealPath().startsWith("/proc")) return null;
            if (!Files.isSymbolicLink(path)) return Files.isRegularFile(path) || !Files.exists(path) ? path : null;
            path = path.resolveSibling(Files.readSymbolicLink(path));
        }
        return null;
    }

    private synchronized void interrupt() {
        try {
            if (temporary != null) close(Outcome.PARTIAL);
        } catch (Failure failure) {
            failure.report();
        }
        isStopped = true;
    }

    synchronized void write(Text text) {
        length += text.length;
        buffer.add(text);
        if (buffer.length >= BUFFER_BYTES) flush();
    }

    synchronized void markWhole() {
        if (target != null && (marks.isEmpty() || marks.getLast() != length)) marks.add(length);
        if (isTerminal || target == null && System.nanoTime() - flushedAt > PATIENCE_NANOS) flush();
    }

    synchronized void flush() {
        ByteBuffer pending = ByteBuffer.wrap(buffer.bytes, 0, isStopped ? 0 : buffer.length);
        buffer.length = 0;
        flushedAt = System.nanoTime();
        if (isTerminal) Progress.erase();
        try {
            while (pending.hasRemaining()) channel.write(pending);
        } catch (IOException error) {
            isStopped = true;
            throw Failure.io("write " + name, error);
        }
        while (!isStopped && marks.size() > 1) marks.removeFirst();
    }

    synchronized void close(Outcome outcome) {
        try {
            flush();
        } catch (Failure failure) {
            closeAfter(Outcome.FAILED);
            throw failure;
        }
        Path staged = temporary;
        temporary = null;
        try {
            if (staged != null) keep(staged, outcome);
            else if (target == null && !isStandard) channel.close();
            else if (isStandard && Files.isRegularFile(Path.of("/dev/stdout"))) channel.force(false);
        } catch (IOException error) {
            boolean isPartial = staged != null && outcome != Outcome.WHOLE;
            throw Failure.io("write " + (isPartial ? "`" + named(".partial") + "`" : name), error);
        }
    }

    /** For when an earlier failure settles the exit status. */
    void closeAfter(Outcome outcome) {
        try {
            close(outcome);
        } catch (Failure second) {
            second.report();
        }
    }

    private Path named(String ending) {
        return Path.of(URI.create(target.toUri().toString().replaceFirst("/$", "") + ending));
    }

    private void keep(Path staged, Outcome outcome) throws IOException {
        try {
            if (outcome != Outcome.WHOLE) {
                long written = channel.size(), whole = 0;
                for (long mark : marks) if (mark <= written) whole = mark;
                if (outcome == Outcome.FAILED && whole == 0) {
                    Files.delete(staged);
                    return;
                }
                channel.truncate(whole);
            }
            // A network file system may report a failed write only now.
            channel.force(true);
            channel.close();
        } catch (IOException error) {
            Files.deleteIfExists(staged);
            throw error;
        }
        Path partial = named(".partial");
        try {
            Files.move(staged, outcome == Outcome.WHOLE ? target : partial, StandardCopyOption.ATOMIC_MOVE);
        } catch (IOException refusal) {
            throw new IOException(Failure.cause(refusal) + "; the output is kept in `" + setAside(staged) + "`", refusal);
        }
        if (outcome == Outcome.FAILED) Failure.say("note: the iterations that were whole are in `" + partial + "`\n");
        try {
            if (outcome == Outcome.WHOLE && !Files.isDirectory(partial)) Files.deleteIfExists(partial);
        } catch (IOException refusal) {
            // The results are whole all the same.
        }
    }

    /** Gives the free name under which the file is kept. */
    private Path setAside(Path staged) {
        for (int number = 1; number <= MOST_SPARE_NAMES; number++) {
            try {
                return Files.move(staged, named(".kept-" + number));
            } catch (IOException taken) {
                // The next may be free.
            }
        }
        return staged;
    }
}
