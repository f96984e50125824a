package simc.runtime;

import static simc.runtime.Context.BLOCK_ROWS;

import java.util.ArrayList;
import java.util.List;
import java.util.function.IntToLongFunction;

/** One run of a scenario. See `native/construction.rs` and `native/simulation.rs`. */
final class Simulation {
    /** Objects of one type that follow each other in creation order. */
    private static final class Stretch {
        Population population;
        long start, end;
    }

    private final World world;
    private final Manifest manifest;
    private final Options options;
    private final Destination out;
    private final Reporter reporter;
    private final List<Population> populations;
    private final List<Stretch> order = new ArrayList<>();
    private Mishap mishap;

    static int run(Program program, Options options, Workers workers) {
        Destination out = new Destination(options.output);
        try {
            new Simulation(new World(program, options, workers), out).simulate();
        } catch (Failure | OutOfMemoryError stop) {
            boolean isFault = stop instanceof Failure && ((Failure) stop).status == Failure.FAULT;
            out.closeAfter(isFault ? Destination.Outcome.PARTIAL : Destination.Outcome.FAILED);
            throw stop;
        }
        out.close(Destination.Outcome.WHOLE);
        return 0;
    }

    private Simulation(World world, Destination out) {
        this.world = world;
        populations = world.populations;
        this.out = out;
        manifest = world.manifest;
        options = world.options;
        reporter = new Reporter(world);
        for (Manifest.TypePlan plan : manifest.typePlans) populations.add(new Population(world, plan, reporter.summaries.get(populations.size())));
        world.scenario.services = new Society(world);
    }

    private void simulate() {
        if (manifest.society != null) world.callOutsideObjects(manifest.society.begin);
        for (int statement = 0; statement < manifest.groups.size() && mishap == null; statement++) create(statement);
        Window.chooseStreamed(options, populations);
        long objects = 0, inStep = 0;
        for (Population population : populations) {
            objects += population.objects;
            inStep += Window.isDetached(population) ? 0 : population.objects;
            if (!population.plan.constructsFreely || population.isStreamed) continue;
            population.allocate();
            note(population.eachBlock(population::construct));
        }
        Progress progress = new Progress((objects + 1.0) * options.iterations, options.quiet);
        try {
            iterate(inStep, progress);
        } finally {
            progress.stop();
        }
    }

    private void note(Mishap found) {
        mishap = Mishap.earlier(mishap, found);
    }

    private void stopAtMishap(long iteration) {
        if (mishap != null && mishap.iteration <= iteration) throw mishap.failure;
    }

    private void create(int statement) {
        Manifest.Group group = manifest.groups.get(statement);
        Population population = populations.get(group.type);
        world.scenario.frame[Context.DATA_ROW] = group.dataRow;
        try {
            if (group.isComputed) world.callOutsideObjects((int) group.count);
        } catch (Failure failure) {
            note(new Mishap(0, statement, -1, failure));
            return;
        }
        long first = population.objects;
        population.enrol(statement, group.isComputed ? world.scenario.frame[Context.RESULT] : group.count);
        extendOrder(population, first);
        if (population.plan.constructsFreely) return;
        population.allocate();
        note(population.eachPiece(first, population.objects, population::construct));
    }

    /** With the population's objects from this one on. */
    private void extendOrder(Population population, long first) {
        if (order.isEmpty() || order.get(order.size() - 1).population != population) {
            Stretch stretch = new Stretch();
            stretch.population = population;
            stretch.start = first;
            order.add(stretch);
        }
        order.get(order.size() - 1).end = population.objects;
    }

    private void iterate(long inStep, Progress progress) {
        boolean hasSteps = inStep > 0 || manifest.society != null || manifest.beforeIteration != Manifest.NONE || manifest.afterIteration != Manifest.NONE;
        long done = 0;
        do {
            Window window = new Window(world, progress, done, mishap);
            List<Moments[]> records = new ArrayList<>();
            for (Population population : populations) records.add(Window.isDetached(population) ? window.run(population) : null);
            note(window.mishap);
            if (done == 0) {
                stopAtMishap(0);
                out.write(reporter.header());
                out.markWhole();
            }
            while (done < window.end) {
                long next = hasSteps ? done + 1 : Math.min(options.dueAfter(done, 1), window.end);
                world.beginIteration(next);
                if (manifest.society != null) world.callOutsideObjects(manifest.society.step);
                else if (hasSteps) step(next);
                stopAtMishap(next);
                if (options.isDue(next) || world.hasStopped()) {
                    if (manifest.society != null) view(manifest.society);
                    if (options.summary) writeSummary(next, records, window.rowsThrough(next) - 1);
                    else writeObjects(next);
                    out.markWhole();
                }
                if (world.hasStopped()) return;
                progress.add((inStep + 1.0) * (next - done));
                done = next;
            }
        } while (done < options.iterations);
    }

    private void step(long iteration) {
        world.callOutsideObjects(manifest.beforeIteration);
        for (Population population : populations) {
            if (population.plan.pace == Manifest.Pace.IN_STEP) note(population.eachBlock(population.stepper(iteration)));
        }
        for (Stretch stretch : order) {
            if (stretch.population.plan.pace != Manifest.Pace.IN_ORDER) continue;
            Mishap found = stretch.population.eachPiece(stretch.start, stretch.end, stretch.population.stepper(iteration));
            note(found);
            if (found != null) break;
        }
        stopAtMishap(iteration);
        world.callOutsideObjects(manifest.afterIteration);
    }

    /** Fills the populations and the order with a society's living objects, by their positions. */
    private void view(Manifest.Society society) {
        world.callOutsideObjects(society.census);
        order.clear();
        for (Population population : populations) population.objects = 0;
        for (int[] turn : society.turns) {
            Population population = populations.get(turn[0]);
            population.objects += world.globals[turn[1]];
            extendOrder(population, population.objects - world.globals[turn[1]]);
        }
        for (int type = 0; type < society.views.length; type++) populations.get(type).view(society.views[type]);
    }

    private void writeSummary(long iteration, List<Moments[]> windowRecords, int row) {
        Text text = new Text();
        for (int type = 0; type < populations.size(); type++) {
            Summary summary = populations.get(type).summary;
            Moments[] taken = windowRecords.get(type);
            if (taken != null) reporter.writeSummary(iteration, summary, taken, row * summary.width(), text);
            else reporter.writeSummary(iteration, summary, populations.get(type).summarise(), 0, text);
        }
        Summary scenario = reporter.summaries.get(populations.size());
        Moments[] records = scenario.blank(1);
        scenario.add(world.watchedGlobals(), 1, records, 0);
        reporter.writeSummary(iteration, scenario, records, 0, text);
        out.write(text);
    }

    private void writeObjects(long iteration) {
        for (Stretch stretch : order) {
            Population population = stretch.population;
            if (population.plan.watched.isEmpty() || stretch.start == stretch.end) continue;
            int first = (int) (stretch.start / BLOCK_ROWS), last = (int) ((stretch.end - 1) / BLOCK_ROWS);
            world.workers.inOrder(population.reportGrain, last - first + 1, task -> {
                long base = (long) (first + task) * BLOCK_ROWS;
                int start = (int) Math.max(0, stretch.start - base), end = (int) Math.min(BLOCK_ROWS, stretch.end - base);
                Population.Block block = population.blocks.get(first + task);
                IntToLongFunction ids = manifest.society == null ? row -> base + row : row -> Element.get(block.columns[0], row);
                return reporter.writeObjects(iteration, population.summary, population.watchedColumns(block), ids, start, end);
            }, out::write);
        }
        Object[] globals = world.watchedGlobals();
        if (globals.length > 0) out.write(reporter.writeObjects(iteration, reporter.summaries.get(populations.size()), globals, row -> 0, 0, 1));
    }
}
