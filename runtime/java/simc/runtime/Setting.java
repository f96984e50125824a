package simc.runtime;

/** One `--set`. See `options/settings.rs`. */
final class Setting {
    final int parameter;
    final long bits;
    private final long[] indices;
    private final String name;

    Setting(String text, Manifest manifest) {
        String[] parts = text.split("=", 2);
        if (parts.length < 2) throw Options.usage("`--set " + text + "` is not NAME=VALUE");
        name = parts[0].strip();
        String whole = name.split("\\[", -1)[0].strip();
        parameter = find(whole, manifest);
        Manifest.Parameter variable = manifest.parameters.get(parameter);
        indices = new long[variable.axes.size()];
        if (!name.substring(whole.length()).matches("(\\s*\\[[^\\[\\]]*\\]){" + indices.length + "}")) {
            String example = whole;
            for (Manifest.Axis axis : variable.axes) example += "[" + new Text().add(0, axis.type, false) + "]";
            throw Options.usage("there is no parameter `" + name + "`; name one value, as in `" + example + "`");
        }
        for (int axis = 0; axis < indices.length; axis++) {
            String written = name.split("[\\[\\]]", -1)[2 * axis + 1];
            ValueType type = variable.axes.get(axis).type;
            Long index = type.parseSetting(written.strip());
            String wanted = type.isEnum() ? "one of " + String.join(", ", type.values) : "an int from 0";
            if (index == null || index < 0) throw Options.usage("there is no parameter `" + name + "`: `" + written + "` is not " + wanted);
            indices[axis] = index;
        }
        Long value = variable.type.parseSetting(parts[1].strip());
        if (value == null) throw Options.usage("`" + parts[1] + "` is not a value for `" + name + "`, which takes " + variable.wanted);
        bits = value;
    }

    private static int find(String name, Manifest manifest) {
        for (int index = 0; index < manifest.parameters.size(); index++) if (manifest.parameters.get(index).name.equals(name)) return index;
        boolean isConstant = manifest.constantNames.contains(name);
        String problem = isConstant ? "`" + name + "` is a `const`, so it is no parameter" : "there is no parameter `" + name + "`";
        throw Options.usage(problem + "; " + manifest.knownParameters);
    }

    /** Among the elements of an array with these lengths. */
    int position(long[] lengths) {
        long position = 0;
        for (int axis = 0; axis < indices.length; axis++) {
            if (indices[axis] >= lengths[axis]) {
                throw Options.usage("there is no parameter `" + name + "`: index " + indices[axis] + " is out of range for an array of length " + lengths[axis]);
            }
            position = position * lengths[axis] + indices[axis];
        }
        return (int) position;
    }
}
