package simc.runtime;

import java.io.IOException;
import java.io.InputStream;
import java.lang.reflect.InvocationTargetException;
import java.lang.reflect.Method;
import java.nio.charset.StandardCharsets;

/** The compiled model: its manifest, and its entry points. */
final class Program {
    final Manifest manifest = new Manifest(resource("manifest.bin"));
    /** The class and the method of each entry point. */
    private final String[] names = new String(resource("entries.txt"), StandardCharsets.UTF_8).split("\n");
    private final Method[] methods = new Method[names.length];

    private static byte[] resource(String name) {
        try (InputStream in = Program.class.getResourceAsStream("/simc/model/" + name)) {
            if (in == null) throw new IOException("it is missing");
            return in.readAllBytes();
        } catch (IOException error) {
            throw Failure.io("read the model's `" + name + "`", error);
        }
    }

    /** Throws the code's fault, if it has one. */
    void call(int entry, Context context) {
        try {
            method(entry).invoke(null, context);
        } catch (InvocationTargetException thrown) {
            throw Workers.unchecked(thrown.getCause());
        } catch (ReflectiveOperationException error) {
            throw new Failure(Failure.SYSTEM, "the model's classes are not whole: " + error);
        }
    }

    private Method method(int entry) throws ReflectiveOperationException {
        Method method = methods[entry];
        if (method != null) return method;
        synchronized (methods) {
            String[] parts = names[entry].split(" ");
            method = Class.forName(parts[0]).getMethod(parts[1], Context.class);
        }
        return methods[entry] = method;
    }
}
