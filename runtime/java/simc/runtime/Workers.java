package simc.runtime;

import java.util.ArrayDeque;
import java.util.Deque;
import java.util.concurrent.Callable;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.concurrent.FutureTask;
import java.util.function.Consumer;
import java.util.function.IntFunction;

/** Work on several threads whose results are used in order, so that the number of threads cannot show. */
final class Workers {
    static final int TASKS_A_THREAD = 3;
    private static final long OWN_STACK_BYTES = 8 << 20, WORTH_SHARING_NANOS = 500_000;

    final int threads;
    private final long stackBytes;
    private final ExecutorService pool;

    /** Remembers whether a job that comes round every iteration is too short to share. */
    static final class Grain {
        private volatile boolean isFine;
    }

    Workers(int threads, long programStackBytes) {
        this.threads = threads;
        stackBytes = 2 * programStackBytes + OWN_STACK_BYTES;
        pool = Executors.newFixedThreadPool(threads, this::newThread);
    }

    private Thread newThread(Runnable work) {
        Thread thread = new Thread(null, work, "simc", stackBytes);
        thread.setDaemon(true);
        return thread;
    }

    int onLargeStack(Callable<Integer> work) {
        FutureTask<Integer> task = new FutureTask<>(work);
        newThread(task).start();
        return await(task);
    }

    /** With no grain, it stays on this thread. */
    <R> void inOrder(Grain grain, int count, IntFunction<R> work, Consumer<R> consume) {
        boolean mayShare = grain != null && threads > 1 && count > 1;
        long start = mayShare ? System.nanoTime() : 0;
        if (mayShare && !grain.isFine) {
            Deque<Future<R>> pending = new ArrayDeque<>();
            for (int next = 0; next < count || !pending.isEmpty(); ) {
                int task = next;
                if (next < count && pending.size() < TASKS_A_THREAD * threads) {
                    pending.add(pool.submit(() -> work.apply(task)));
                    next++;
                } else {
                    consume.accept(await(pending.remove()));
                }
            }
        } else {
            for (int task = 0; task < count; task++) consume.accept(work.apply(task));
        }
        if (mayShare) grain.isFine = System.nanoTime() - start < WORTH_SHARING_NANOS;
    }

    private static <R> R await(Future<R> future) {
        try {
            return future.get();
        } catch (ExecutionException thrown) {
            throw unchecked(thrown.getCause());
        } catch (InterruptedException error) {
            throw new Failure(Failure.SYSTEM, "interrupted");
        }
    }

    static RuntimeException unchecked(Throwable thrown) {
        if (thrown instanceof Error) throw (Error) thrown;
        return thrown instanceof RuntimeException ? (RuntimeException) thrown : new IllegalStateException(thrown);
    }
}
