package simc.runtime;

import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Deque;
import java.util.List;
import java.util.Locale;
import java.util.Random;

/** The run options that a jar takes. */
final class Options {
    enum Format { TEXT, CSV, JSONL }

    private static final int MOST_THREADS = 1024;
    private static final List<String> NOT_FOR_JARS =
            List.of("--replications", "--sweep", "--across", "--shard", "--table", "--parameters", "--points", "--by", "--quantiles", "--initial");
    private static final List<String> FOR_ANY_PROGRAM = List.of("--set", "--print-result", "--quiet", "--threads", "--help", "-h");

    long iterations = -1, every, seed = 1, replicate = 1;
    final List<Setting> settings = new ArrayList<>();
    Format format;
    boolean summary, quiet, help, printResult;
    String output;
    int threads = Runtime.getRuntime().availableProcessors();

    private final Manifest manifest;
    private final Deque<String> rest;
    private boolean finalOnly, randomSeed;
    /** A value that was joined to its option. */
    private String attached;

    Options(String[] arguments, Manifest manifest) {
        this.manifest = manifest;
        rest = new ArrayDeque<>(Arrays.asList(arguments));
        while (!rest.isEmpty()) read(rest.pop());
        if (finalOnly && every > 0) throw usage("`--every` cannot go with `--final`");
        if (iterations < 0) iterations = 1;
        every = Math.max(1, finalOnly ? iterations : every);
        if (output != null) Inputs.spare(output, manifest);
        settings.stream().mapToInt(setting -> setting.parameter).distinct().sorted().forEach(index -> Failure.say(manifest.parameters.get(index).warning));
        if (format == null) chooseFormat();
        if (randomSeed) {
            seed = new Random().nextLong();
            Failure.say("seed: " + Long.toUnsignedString(seed) + "\n");
        }
    }

    private void chooseFormat() {
        String ending = output == null ? "" : output.replaceFirst("(?s)^.*[^/]\\.(?=[^./]*$)|^.*", "").toLowerCase(Locale.ROOT);
        format = formatNamed(ending, true);
        if (format == null) format = summary ? Format.CSV : Format.TEXT;
        if (manifest.foreignEndings.contains(ending)) {
            Failure.say("warning: the ending `." + ending + "` chooses no format, so `" + output + "` gets the format `"
                    + format.name().toLowerCase(Locale.ROOT) + "`; see `--format`\n");
        }
    }

    private void read(String argument) {
        int equals = argument.startsWith("--") ? argument.indexOf('=') : -1;
        boolean isJoinedOutput = argument.startsWith("-o") && argument.length() > 2;
        String option = equals > 0 ? argument.substring(0, equals) : isJoinedOutput ? "-o" : argument;
        attached = option.equals(argument) ? null : argument.substring(option.length()).replaceFirst("^=", "");
        if (manifest.form != Manifest.Form.SCENARIO && !FOR_ANY_PROGRAM.contains(option)) {
            throw usage("this is a plain program: it takes no iterations, and no options for seeds, studies or output");
        }
        switch (option) {
            case "--seed": setSeed(value(option)); break;
            case "--replicate": replicate = number(option, value(option), 1); break;
            case "--set": settings.add(new Setting(value(option), manifest)); break;
            case "--format": format = formatNamed(value(option), false); break;
            case "--summary": summary = true; break;
            case "--every": every = number(option, value(option), 1); break;
            case "--final": finalOnly = true; break;
            case "-o": case "--output": output = value(option); break;
            case "--threads": threads = (int) Math.min(MOST_THREADS, number(option, value(option), 1)); break;
            case "--quiet": quiet = true; break;
            case "-h": case "--help": help = true; break;
            case "--print-result":
                printResult = manifest.form == Manifest.Form.STATUS;
                if (!printResult) throw usage("`--print-result` is for a program whose result is its exit status");
                break;
            case "--": break;
            default:
                if (NOT_FOR_JARS.contains(option)) throw usage("a jar does not take `" + option + "`; use an executable or `simc run`");
                if (option.startsWith("-") || iterations >= 0) throw usage("unexpected argument `" + argument + "`; try `--help`");
                iterations = number("ITERATIONS", option, 0);
        }
        if (attached != null) throw usage("`" + option + "` takes no value");
    }

    private String value(String option) {
        String value = attached != null ? attached : rest.poll();
        attached = null;
        if (value == null) throw usage("`" + option + "` needs a value");
        return value;
    }

    private static long number(String what, String text, long least) {
        Long value = ValueType.INT.parse(ValueType.whole(text));
        if (value == null || value < least) throw usage("`" + text + "` is not a value for " + what + ", a whole number from " + least);
        return value;
    }

    private void setSeed(String text) {
        randomSeed = text.equals("random");
        try {
            if (!randomSeed) seed = Long.parseUnsignedLong(ValueType.whole(text));
        } catch (NumberFormatException error) {
            throw usage("`--seed " + text + "` is not an unsigned 64-bit number or `random`");
        }
    }

    private static Format formatNamed(String name, boolean isEnding) {
        if (name.equals(isEnding ? "txt" : "text")) return Format.TEXT;
        if (name.equals("csv")) return Format.CSV;
        if (name.equals("jsonl")) return Format.JSONL;
        if (name.equals("parquet")) throw usage("only `simc run` writes Parquet; use `--format csv` here");
        if (isEnding) return null;
        if (name.equals("arrow")) throw usage("only `simc run` writes Arrow; use `--format csv` here");
        throw usage("`" + name + "` is not a format; use text, csv or jsonl");
    }

    static Failure usage(String message) {
        return new Failure(Failure.USAGE, message);
    }

    boolean isDue(long iteration) {
        return iteration == iterations || iteration % every == 0;
    }

    /** How many iterations are due up to and including this one. */
    long dueBy(long iteration) {
        return iteration / every + (iteration == iterations && iteration % every != 0 ? 1 : 0);
    }

    /** The one that is due so many after `done`, or else the last. */
    long dueAfter(long done, long count) {
        return count >= dueBy(iterations) - dueBy(done) ? iterations : (dueBy(done) + count) * every;
    }
}
