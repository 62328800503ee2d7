package differential;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.stream.Collectors;

/**
 * Records what the HBase on the class path, whose release is the one argument, does on traces. Each
 * line of standard input is a job, and leaves NAME.csv.gz and NAME.json in the working directory:
 *
 * <pre>
 * NAME random SEED READS [POLICY]
 * NAME files SEED READS
 * NAME replay TRACE POLICY CAPACITY L1 [KEY=VALUE]...
 * </pre>
 */
final class Recorder {
  private final String releaseName;
  private final Release release;
  private final Blocks blocks;

  private Recorder(String releaseName) {
    this.releaseName = releaseName;
    release = new Release(releaseName);
    blocks = new Blocks(release);
  }

  public static void main(String[] arguments) throws IOException {
    Program.haltOnFailure();
    Recorder recorder = new Recorder(arguments[0]);
    for (String job : Program.inputLines().toList()) {
      List<String> words = List.of(job.split(" "));
      List<String> rest = words.subList(2, words.size());
      switch (words.get(1)) {
        case "random" -> recorder.random(words.get(0), rest);
        case "files" -> recorder.files(words.get(0), rest);
        default -> recorder.replay(words.get(0), rest);
      }
    }
    System.exit(0);
  }

  private void random(String name, List<String> words) throws IOException {
    int seed = Integer.parseInt(words.get(0));
    List<String> policies = RandomSetup.policies(release);
    String policy = words.size() > 2 ? words.get(2) : policies.get(seed % policies.size());
    Dice dice = dice(seed);
    RandomSetup setups = new RandomSetup(release, dice);
    Setup setup = setups.draw(policy);
    // A cache that refuses data blocks needs more files to fill it.
    long bytes = (setup.capacity() + setup.l1()) * (policy.equals("index-only-lru") ? 4 : 1);
    RandomTrace traces = new RandomTrace(dice, setups.typicalBlock(), bytes);
    List<Access> trace = traces.draw(Integer.parseInt(words.get(1)));
    if (!release.before(3, 0)) {
      trace.replaceAll(
          row -> row.op() == Access.Op.READ && dice.chance(0.3) ? row.with(Access.Details.UNTYPED) : row);
    }
    record(name, setup, trace);
  }

  private void files(String name, List<String> words) throws IOException {
    int seed = Integer.parseInt(words.get(0));
    Dice dice = dice(seed);
    Setup setup = FileLives.drawSetup(dice, seed);
    int reads = Integer.parseInt(words.get(1));
    write(name, setup, FileLives.play(release, blocks, setup, dice, reads), false);
  }

  private Dice dice(int seed) {
    return new Dice(((long) releaseName.hashCode() << 32) + seed);
  }

  private void replay(String name, List<String> words) throws IOException {
    Map<String, String> settings = new TreeMap<>();
    for (String setting : words.subList(4, words.size())) {
      settings.put(setting.split("=")[0], setting.split("=")[1]);
    }
    long capacity = Long.parseLong(words.get(2));
    Setup setup = new Setup(words.get(1), capacity, Long.parseLong(words.get(3)), settings);
    record(name, setup, TraceFile.read(Path.of(words.get(0))));
  }

  private void record(String name, Setup setup, List<Access> trace) throws IOException {
    Replay replay = Replay.of(release, blocks, setup, trace);
    write(name, setup, replay, replay.trace().size() < trace.size());
  }

  /** The JSON has the shape of a golden case. It is written last, and marks the job as done. */
  private void write(String name, Setup setup, Replay replay, boolean cutShort) throws IOException {
    TraceFile.write(Path.of(name + ".csv.gz"), replay.trace(), replay.hits());

    List<Map<String, Long>> tiers = replay.tiers();
    Map<String, Object> result = new TreeMap<>(tiers.get(0));
    if (tiers.size() == 2) {
      result = new TreeMap<>(sum(tiers.get(0), tiers.get(1)));
      result.putAll(Map.of("l1", tiers.get(0), "l2", tiers.get(1), "l1_bytes", setup.l1()));
    }
    result.put("hbase", releaseName);
    result.put("policy", setup.policy());
    result.put("capacity_bytes", setup.capacity());
    result.put("settings", setup.settings());
    result.put("reads", replay.trace().stream().filter(a -> a.op() == Access.Op.READ).count());
    result.put("hits", replay.hits().cardinality());
    result.put("cut_short", cutShort);
    if (replay.hitRatio().isPresent()) {
      result.put("hbase_hit_ratio", replay.hitRatio().getAsDouble());
    }
    Path partial = Files.writeString(Path.of(name + ".partial"), Program.json(result));
    Files.move(partial, Path.of(name + ".json"), StandardCopyOption.ATOMIC_MOVE);
  }

  /** Of the figures that both tiers have. */
  private static Map<String, Long> sum(Map<String, Long> l1, Map<String, Long> l2) {
    return l1.keySet().stream()
        .filter(l2::containsKey)
        .collect(Collectors.toMap(field -> field, field -> l1.get(field) + l2.get(field)));
  }
}
