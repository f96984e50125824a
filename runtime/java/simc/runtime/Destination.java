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
import java.util.Random;

/** Standard output, a device or pipe, or a file that takes its name only when it is whole. */
final class Destination {
    enum Outcome { WHOLE, PARTIAL, DISCARDED }

    private static final int BUFFER_BYTES = 64 << 10, MOST_LINKS = 40;
    private static final long PATIENCE_NANOS = 100_000_000;

    private final String name;
    private final boolean isTerminal;
    private final Text buffer = new Text();
    private FileChannel channel;
    private Path temporary, target;
    private long length, wholeLength, flushedAt = System.nanoTime();
    private boolean isInterrupted;

    /** With null or `-`, standard output. */
    Destination(String path) {
        boolean isStandard = path == null || path.equals("-");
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
    private static Path pathOf(String path) {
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
        synchronized (this) {
            Runtime.getRuntime().addShutdownHook(new Thread(this::interrupt));
            Path fresh = target.resolveSibling(".simc-" + Long.toHexString(new Random().nextLong()));
            channel = FileChannel.open(fresh, StandardOpenOption.WRITE, StandardOpenOption.CREATE_NEW);
            temporary = fresh;
            boolean hasModes = target.getFileSystem().supportedFileAttributeViews().contains("posix");
            if (hasModes && Files.exists(target)) Files.setPosixFilePermissions(fresh, Files.getPosixFilePermissions(target));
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
        isInterrupted = true;
    }

    synchronized void write(Text text) {
        length += text.length;
        buffer.add(text);
        if (buffer.length >= BUFFER_BYTES) flush();
    }

    synchronized void markWhole() {
        wholeLength = length;
        if (isTerminal || target == null && System.nanoTime() - flushedAt > PATIENCE_NANOS) flush();
    }

    synchronized void flush() {
        ByteBuffer pending = ByteBuffer.wrap(buffer.bytes, 0, isInterrupted ? 0 : buffer.length);
        buffer.length = 0;
        flushedAt = System.nanoTime();
        if (isTerminal) Progress.erase();
        try {
            while (pending.hasRemaining()) channel.write(pending);
        } catch (IOException error) {
            throw Failure.io("write " + name, error);
        }
    }

    synchronized void close(Outcome outcome) {
        Path staged = temporary;
        temporary = null;
        try {
            try {
                if (outcome != Outcome.DISCARDED) flush();
                if (outcome == Outcome.DISCARDED || staged == null) return;
                if (outcome == Outcome.PARTIAL) channel.truncate(wholeLength);
                channel.close();
                Path kept = outcome == Outcome.WHOLE ? target : Path.of(URI.create(target.toUri() + ".partial"));
                Files.move(staged, kept, StandardCopyOption.ATOMIC_MOVE);
            } finally {
                if (staged != null) Files.deleteIfExists(staged);
            }
        } catch (IOException error) {
            throw Failure.io("write " + name, error);
        }
    }
}
