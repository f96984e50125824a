package simc.runtime;

/** A failed check in compiled code. */
final class Fault extends RuntimeException {
    private static final long serialVersionUID = 1;

    private final long site;
    private final long[] details;

    Fault(long site, long... details) {
        super(null, null, false, false);
        this.site = site;
        this.details = details;
    }

    /** `owner` names the type and the id. A plain program has no objects, so there it is left out. */
    Failure describe(Manifest manifest, String owner, long iteration) {
        String message = manifest.messages.get((int) site - 1);
        for (long bits : details) {
            int start = message.indexOf('{'), end = message.indexOf('}') + 1;
            if (start < 0) break;
            ValueType type = message.startsWith("{float}", start) ? ValueType.FLOAT : ValueType.INT;
            message = message.substring(0, start) + new Text().add(bits, type, false) + message.substring(end);
        }
        String when = manifest.form == Manifest.Form.SCENARIO ? ", in " + owner + ", iteration " + iteration : "";
        return new Failure(Failure.FAULT, message + "\n  at " + manifest.place((int) (site >>> 32)) + when);
    }
}
