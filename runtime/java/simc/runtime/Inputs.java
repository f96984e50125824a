package simc.runtime;

import java.io.IOException;
import java.io.InputStream;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;

/** Keeps `-o` off the files that the program was made from. See `inputs.rs`. */
final class Inputs {
    private static final int OPENING_LENGTH = 128;

    private Inputs() {}

    static void spare(String output, Manifest manifest) {
        Path path = Destination.pathOf(output);
        if (!Files.isRegularFile(path)) return;
        boolean isSource = output.endsWith(".scenario") || output.endsWith(".model");
        for (Manifest.Input input : manifest.inputs) isSource |= isInput(path, input);
        if (isSource || areSame(path, Destination.pathOf(System.getProperty("java.class.path", "")))) {
            String what = isSource ? "a source file" : "the program itself";
            throw new Failure(Failure.USAGE, "writing `" + output + "` would overwrite " + what + "; name another with `-o`");
        }
    }

    private static boolean isInput(Path output, Manifest.Input input) {
        Path path = Destination.pathOf(input.path);
        if (areSame(path, output)) return true;
        try (InputStream file = Files.newInputStream(output)) {
            if (!output.endsWith(path.getFileName()) && !output.toRealPath().endsWith(path.getFileName())) return false;
            String start = new String(file.readNBytes(64 << 10), StandardCharsets.ISO_8859_1).replaceAll("[^A-Za-z0-9]", "");
            return !start.isEmpty() && start.substring(0, Math.min(OPENING_LENGTH, start.length())).equals(input.opening);
        } catch (IOException unreadable) {
            return false;
        }
    }

    private static boolean areSame(Path one, Path other) {
        try {
            return Files.isSameFile(one, other);
        } catch (IOException absent) {
            return false;
        }
    }
}
