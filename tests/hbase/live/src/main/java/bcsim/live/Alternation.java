package bcsim.live;

import com.sun.management.ThreadMXBean;
import java.lang.management.ManagementFactory;
import java.lang.management.ThreadInfo;
import java.lang.reflect.Field;
import java.lang.reflect.Method;
import java.util.Arrays;
import java.util.Map;
import java.util.function.LongSupplier;

/**
 * Turns a running capture's hooks on and off many times a second, and sums the CPU time and the
 * lookups of each state. Pausing would be too slow for that, since it lists the cache again. So this
 * gives the hooks the idle recorder that they have between captures.
 */
final class Alternation {
  private static final int SLICE_MILLIS = 25;
  private static final String AGENT_THREAD = "bcsim-capture";

  private final ThreadMXBean threads = (ThreadMXBean) ManagementFactory.getThreadMXBean();
  private final LongSupplier lookups;
  private final Field recorder;
  private final Object recording;
  private final Object idle;

  private static final class Sum {
    long nanos;
    long lookups;
  }

  Alternation(LongSupplier lookups) throws ReflectiveOperationException {
    this.lookups = lookups;
    Class<?> agent = Class.forName("bcsim.capture.Agent");
    Method newRecorder = agent.getDeclaredMethod("newRecorder");
    newRecorder.setAccessible(true);
    idle = newRecorder.invoke(null);
    recorder = agent.getDeclaredField("recorder");
    recorder.setAccessible(true);
    recording = recorder.get(null);
  }

  /** The JVM's own threads, which compile and collect, are not among those that it sums. */
  Map<String, Object> run(int slices, double sampleRate)
      throws ReflectiveOperationException, InterruptedException {
    // This is what the agent does when it lowers the rate, so one warm server measures every rate.
    Method setRate = recording.getClass().getDeclaredMethod("lowerSampleRate", double.class);
    setRate.setAccessible(true);
    setRate.invoke(recording, sampleRate);
    long[] agent = threadIds(true);
    long[] server = threadIds(false);
    Sum on = new Sum();
    Sum off = new Sum();
    long[] agentBefore = threads.getThreadCpuTime(agent);
    for (int slice = 0; slice < slices; slice++) {
      // On, off, off, on: a steady drift falls on both alike.
      Sum sum = (slice + 1) % 4 < 2 ? on : off;
      recorder.set(null, sum == on ? recording : idle);
      long[] before = threads.getThreadCpuTime(server);
      long lookupsBefore = lookups.getAsLong();
      Thread.sleep(SLICE_MILLIS);
      sum.nanos += nanosSince(before, server);
      sum.lookups += lookups.getAsLong() - lookupsBefore;
    }
    recorder.set(null, recording);
    return Map.of("on", on, "off", off, "agent_nanos", nanosSince(agentBefore, agent));
  }

  private long[] threadIds(boolean ofAgent) {
    return Arrays.stream(threads.getThreadInfo(threads.getAllThreadIds()))
        .filter(info -> info != null && info.getThreadName().equals(AGENT_THREAD) == ofAgent)
        .mapToLong(ThreadInfo::getThreadId)
        .filter(id -> id != Thread.currentThread().getId())
        .toArray();
  }

  private long nanosSince(long[] before, long[] ids) {
    long[] now = threads.getThreadCpuTime(ids);
    long nanos = 0;
    for (int i = 0; i < ids.length; i++) {
      // A thread that has ended gives -1.
      nanos += Math.max(0, now[i] - before[i]);
    }
    return nanos;
  }
}
