package simc.runtime;

import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;

/** The runtime's twin for jars. It follows the Rust one step by step, and must give the same bytes. */
public final class Main {
    private Main() {}

    /** Gives the exit status. */
    public static int run(String[] arguments) {
        try {
            Program program = new Program();
            Options options = new Options(inUtf8(arguments), program.manifest);
            if (options.help) {
                Destination out = new Destination(null);
                out.write(new Text().add(program.manifest.help));
                out.close(Destination.Outcome.WHOLE);
                return 0;
            }
            Workers workers = new Workers(options.threads, program.manifest.stackBytes);
            boolean isScenario = program.manifest.form == Manifest.Form.SCENARIO;
            return workers.onLargeStack(
                    () -> isScenario ? Simulation.run(program, options, workers) : Console.run(program, options, workers));
        } catch (Failure failure) {
            return failure.report();
        } catch (OutOfMemoryError error) {
            return Failure.shortage("the program", Runtime.getRuntime().maxMemory() + 1.0).report();
        }
    }

    /** In the C locale, Java loses every byte of an argument that is not ASCII. Linux still has them. */
    private static String[] inUtf8(String[] arguments) {
        if (String.join("", arguments).indexOf('\ufffd') < 0) return arguments;
        try {
            String line = new String(Files.readAllBytes(Path.of("/proc/self/cmdline")), StandardCharsets.UTF_8);
            String[] all = line.split("\0", -1);
            return Arrays.copyOfRange(all, Math.max(0, all.length - 1 - arguments.length), all.length - 1);
        } catch (IOException error) {
            return arguments;
        }
    }
}
