package bcsim.capture;

import static java.util.Arrays.asList;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertTrue;

import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** The recorder and its writer, fed by hand. */
class RecorderTest {
  private final List<String> log = new CopyOnWriteArrayList<>();
  private final Recorder recorder = new Recorder(log::add);

  @TempDir Path directory;

  private TraceWriter open(String moreOptions) {
    Options options = Options.parse("dir=" + directory + "," + moreOptions);
    recorder.open(options);
    recorder.setPaused(false);
    return new TraceWriter(recorder, new TraceDirectory(directory), new CsvSink(options));
  }

  private void offer(int offset) {
    recorder.offer(new Row(System.nanoTime(), Row.Op.EVICT, "file", offset));
  }

  private void finish(TraceWriter writer) throws InterruptedException {
    writer.finish();
    writer.join();
  }

  private long dropped() throws Exception {
    return Traces.lines(directory).stream()
        .filter(line -> line.startsWith("# dropped: "))
        .mapToLong(line -> Long.parseLong(line.substring("# dropped: ".length())))
        .sum();
  }

  @Test
  void aStalledWriterCostsRowsAndTheTraceSaysHowMany() throws Exception {
    TraceWriter writer = open("buffer=4");
    IntStream.range(0, 10).forEach(this::offer);
    writer.start();
    finish(writer);
    assertEquals(asList("0", "1", "2", "3"), Traces.column(Traces.rows(directory), "offset"));
    assertEquals(6, dropped());
  }

  @Test
  void underContentionEveryRowIsWrittenOnceOrCounted() throws Exception {
    TraceWriter writer = open("buffer=16384");
    writer.start();
    IntStream.range(0, 300_000).parallel().forEach(this::offer);
    finish(writer);
    List<String> offsets = Traces.column(Traces.rows(directory), "offset");
    assertEquals(offsets.size(), offsets.stream().distinct().count());
    assertEquals(300_000, offsets.size() + dropped());
  }

  @Test
  void samplingKeepsTheAskedShareOfEvenlySpacedBlocks() {
    open("sample=0.1");
    long kept =
        IntStream.range(0, 100_000)
            .filter(i -> recorder.isSampled("f" + i % 7, i * 65536L))
            .count();
    assertEquals(10_000, kept, 4 * Math.sqrt(100_000 * 0.1 * 0.9));
  }

  @Test
  void aFaultIsLoggedOnceAndIsFinal() {
    open("");
    assertTrue(recorder.isRecording());
    recorder.fail(new IllegalStateException("first"));
    recorder.fail(new IllegalStateException("second"));
    recorder.setPaused(false);
    assertFalse(recorder.isRecording());
    assertEquals(1, log.size());
    assertTrue(log.get(0).endsWith("first"));
  }

  @Test
  void losingTheDirectoryTurnsTheAgentOff() throws Exception {
    Path parent = directory;
    directory = parent.resolve("traces");
    TraceWriter writer = open("");
    writer.start();
    Traces.await(() -> !log.isEmpty());
    Files.move(directory, parent.resolve("moved"));
    offer(0);
    Traces.await(() -> !writer.isAlive());
    assertFalse(recorder.isRecording());
    assertTrue(log.get(1).contains("turned off"), log.toString());
  }

  @Test
  void aPauseCompletesTheFileAndShowsAsARestart() throws Exception {
    TraceWriter writer = open("");
    offer(1);
    Path pause = Files.createFile(directory.resolve(".pause"));
    writer.start();
    Traces.await(() -> Traces.files(directory).toString().endsWith(".csv.gz]"));
    assertFalse(recorder.isRecording());
    Files.delete(pause);
    Traces.await(recorder::isRecording);
    offer(2);
    finish(writer);
    assertEquals(asList("evict", "restart", "evict"), Traces.column(Traces.rows(directory), "op"));
  }
}
