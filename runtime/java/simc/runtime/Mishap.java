package simc.runtime;

/** A fault, with its rank in the order that the language defines. */
final class Mishap {
    final long iteration;
    private final int statement;
    /** Or -1, for the count of a `create`. */
    private final long id;
    final Failure failure;

    Mishap(long iteration, int statement, long id, Failure failure) {
        this.iteration = iteration;
        this.statement = statement;
        this.id = id;
        this.failure = failure;
    }

    /** Either may be null. */
    static Mishap earlier(Mishap a, Mishap b) {
        if (a == null || b == null) return a == null ? b : a;
        if (a.iteration != b.iteration) return a.iteration < b.iteration ? a : b;
        return (a.statement != b.statement ? a.statement < b.statement : a.id <= b.id) ? a : b;
    }
}
