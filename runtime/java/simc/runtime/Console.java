package simc.runtime;

import java.io.IOException;
import java.nio.file.Path;

/** Plain programs: their input and output, and what is made of their ending. See `console.rs`. */
final class Console implements Context.Services {
    /** The services after the aggregate write these, and then read them. Null stands for a char. */
    private static final ValueType[] TYPES = {ValueType.INT, ValueType.FLOAT, null, ValueType.BOOL};
    private static final int LONGEST_WORD = 1024;

    private final Destination out = new Destination(null);
    private boolean hasLookedForEnd;

    static int run(Program program, Options options, Workers workers) {
        Console console = new Console();
        Manifest manifest = program.manifest;
        try {
            World world = new World(program, options, workers);
            world.scenario.services = console;
            world.callOutsideObjects(manifest.main);
            Text text = new Text();
            Object[] state = world.watchedGlobals();
            for (int index = 0; index < state.length; index++) {
                Manifest.Named variable = manifest.scenario.watched.get(index);
                text.add(variable.name + " = ").add(Element.get(state[index], 0), variable.type, false).addByte('\n');
            }
            long result = world.scenario.frame[Context.RESULT];
            console.out.write(options.printResult ? text.add(result + "\n") : text);
            return manifest.form == Manifest.Form.STATUS ? (int) result & 0xff : 0;
        } finally {
            console.out.close(Destination.Outcome.WHOLE);
        }
    }

    @Override
    public void serve(int service, long argument, Context caller) {
        ValueType type = TYPES[(service - Layout.FIRST_WRITE) % TYPES.length];
        if (service < Layout.FIRST_READ) {
            out.write(type == null ? new Text().addByte((int) argument) : new Text().add(argument, type, false));
            if (type == null && argument == '\n') out.markWhole();
            return;
        }
        Long value = service == Layout.IS_INPUT_OVER ? isOver() : type == null ? character() : word(type);
        caller.frame[Context.ANSWER] = value == null ? 0 : value;
        caller.frame[Context.ANSWER_FAILED] = value == null ? 1 : 0;
    }

    private Long character() {
        out.flush();
        try {
            long next = System.in.read();
            return next < 0 ? null : Long.valueOf(next);
        } catch (IOException error) {
            throw Failure.io("read standard input", error);
        }
    }

    private Long isOver() {
        try {
            if (!hasLookedForEnd && isOnTerminal()) System.err.println("Type the input; Ctrl-D ends it.");
            hasLookedForEnd = true;
            for (Long next = 0L; next != null; ) {
                System.in.mark(1);
                next = character();
                if (next != null && " \t\n\r".indexOf(next.intValue()) < 0) {
                    System.in.reset();
                    return 0L;
                }
            }
            return 1L;
        } catch (IOException error) {
            throw Failure.io("read standard input", error);
        }
    }

    private static boolean isOnTerminal() {
        try {
            return Path.of("/dev/stdin").toRealPath().toString().matches("/dev/(pts/|tty).*");
        } catch (IOException noSuchFile) {
            return System.console() != null;
        }
    }

    private Long word(ValueType type) {
        StringBuilder word = new StringBuilder();
        for (Long next = character(); next != null; next = character()) {
            boolean isBlank = next == ' ' || next == '\t' || next == '\n';
            if (isBlank && word.length() > 0) break;
            if (isBlank || next == '\r') continue;
            if (word.length() == LONGEST_WORD) return null;
            word.append((char) next.longValue());
        }
        return type.parse(word.toString());
    }
}
