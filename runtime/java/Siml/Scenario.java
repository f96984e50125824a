package Siml;

/** The class to run, named as in the language's report. */
public final class Scenario {
    private Scenario() {}

    public static void main(String[] arguments) {
        System.exit(simc.runtime.Main.run(arguments));
    }
}
