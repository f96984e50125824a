package simc.runtime;

import java.lang.reflect.InvocationHandler;
import java.lang.reflect.Method;
import java.lang.reflect.Proxy;

/** Makes a scheduler's signals run the shutdown hooks, as an interrupt does. */
final class Signals {
    private Signals() {}

    static void exitOnEndings() {
        for (String name : new String[] {"USR1", "USR2", "XCPU", "ALRM"}) {
            try {
                exitOn(name);
            } catch (ReflectiveOperationException unavailable) {
                // This JVM or this system lacks the signal, or keeps it for itself.
            }
        }
    }

    /** By reflection, since a JVM need not have these classes. */
    private static void exitOn(String name) throws ReflectiveOperationException {
        Class<?> signalType = Class.forName("sun.misc.Signal"), handlerType = Class.forName("sun.misc.SignalHandler");
        Object signal = signalType.getConstructor(String.class).newInstance(name);
        int status = 128 + (Integer) signalType.getMethod("getNumber").invoke(signal);
        InvocationHandler exit = (proxy, method, arguments) -> {
            if (method.getName().equals("handle")) System.exit(status);
            return null;
        };
        Method handle = signalType.getMethod("handle", signalType, handlerType);
        Object handler = Proxy.newProxyInstance(Signals.class.getClassLoader(), new Class<?>[] {handlerType}, exit);
        Object ignore = handlerType.getField("SIG_IGN").get(null);
        if (handle.invoke(null, signal, handler) == ignore) handle.invoke(null, signal, ignore);
    }
}
