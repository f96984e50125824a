package simc.runtime;

import java.util.ArrayDeque;
import java.util.Arrays;
import java.util.Deque;
import java.util.List;
import java.util.Locale;
import java.util.Random;

/** The run options that a jar takes. */
final class Options {
    enum Format { TEXT, CSV, JSONL }

    private static final int MOST_THREADS = 1024;
    private static final List<String> FOR_STUDIES = List.of("--replications", "--sweep", "--across", "--shard");
    private static final List<String> FOR_ANY_PROGRAM = List.of("--set", "--print-result", "--quiet", "--threads", "--help", "-h");

    long iterations = -1, every, seed = 1, replicate = 1;
    /** For each parameter, its value or null. */
    final Long[] settings;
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
        settings = new Long[manifest.parameters.size()];
        rest = new ArrayDeque<>(Arrays.asList(arguments));
        while (!rest.isEmpty()) read(rest.pop());
        if (finalOnly && every > 0) throw usage("`--every` cannot go with `--final`");
        if (iterations < 0) iterations = 1;
        every = Math.max(1, finalOnly ? iterations : every);
        if (output != null) Inputs.spare(output, manifest);
        for (int index = 0; index < settings.length; index++) {
            if (settings[index] != null) Failure.say(manifest.parameters.get(index).warning);
        }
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
            Failure.say("warning: simc writes no `." + ending + "` files, so `" + output + "` gets the format `"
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
            case "--set": set(value(option)); break;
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
                if (FOR_STUDIES.contains(option)) throw usage("a jar does not take `" + option + "`; use an executable or `simc run`");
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
        throw usage("`" + name + "` is not a format; use text, csv or jsonl");
    }

    private void set(String text) {
        String[] parts = text.split("=", 2);
        if (parts.length < 2) throw usage("`--set " + text + "` is not NAME=VALUE");
        for (int index = 0; index < settings.length; index++) {
            Manifest.Parameter parameter = manifest.parameters.get(index);
            if (!parameter.name.equals(parts[0].strip())) continue;
            settings[index] = parameter.type.parseSetting(parts[1].strip());
            if (settings[index] != null) return;
            throw usage("`" + parts[1] + "` is not a value for `" + parameter.name + "`, which takes " + parameter.wanted);
        }
        boolean isConstant = manifest.constantNames.contains(parts[0].strip());
        String problem = isConstant ? "`" + parts[0] + "` is a `const`, so it is no parameter" : "there is no parameter `" + parts[0] + "`";
        throw usage(problem + "; " + manifest.knownParameters);
    }

    private static Failure usage(String message) {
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
