package simc.runtime;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.channels.Pipe;
import java.nio.charset.StandardCharsets;
import java.nio.file.AccessDeniedException;
import java.nio.file.NoSuchFileException;
import java.util.Locale;

/** A way in which a run ends early, with its exit status. */
final class Failure extends RuntimeException {
    private static final long serialVersionUID = 1;
    static final int CLOSED_PIPE = 0, USAGE = 2, FAULT = 3, SYSTEM = 4;

    final int status;

    Failure(int status, String message) {
        super(message, null, false, false);
        this.status = status;
    }

    static Failure io(String doing, IOException error) {
        String cause = cause(error);
        return new Failure(cause.equals(brokenPipe()) ? CLOSED_PIPE : SYSTEM, "cannot " + doing + ": " + cause);
    }

    static String cause(IOException error) {
        if (error instanceof NoSuchFileException) return "No such file or directory";
        return error instanceof AccessDeniedException ? "Permission denied" : String.valueOf(error.getMessage());
    }

    /** Java gives no error number, and the words depend on the locale, so this breaks a pipe to learn them. */
    private static String brokenPipe() {
        try {
            Pipe pipe = Pipe.open();
            pipe.source().close();
            pipe.sink().write(ByteBuffer.allocate(1));
            return null;
        } catch (IOException error) {
            return error.getMessage();
        }
    }

    static Failure shortage(String what, double bytes) {
        String needed = String.format(Locale.ROOT, "%.0f", Math.ceil(bytes / (1 << 20)));
        return new Failure(SYSTEM, "not enough memory: " + what + " needs " + needed + " MiB (java -Xmx sets its limit)");
    }

    int report() {
        if (status != CLOSED_PIPE) say("error: " + getMessage() + "\n");
        return status;
    }

    /** Writes UTF-8 to standard error, whatever the locale. */
    static void say(String text) {
        byte[] bytes = text.getBytes(StandardCharsets.UTF_8);
        System.err.write(bytes, 0, bytes.length);
        System.err.flush();
    }
}
