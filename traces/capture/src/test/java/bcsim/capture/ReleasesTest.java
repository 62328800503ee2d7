package bcsim.capture;

import static java.util.Arrays.asList;
import static java.util.stream.Collectors.toList;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import java.io.File;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.Paths;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Set;
import java.util.TreeSet;
import java.util.stream.Stream;
import net.bytebuddy.ByteBuddy;
import net.bytebuddy.description.ByteCodeElement;
import net.bytebuddy.description.type.TypeDefinition;
import net.bytebuddy.description.type.TypeDescription;
import net.bytebuddy.dynamic.ClassFileLocator;
import net.bytebuddy.jar.asm.ClassReader;
import net.bytebuddy.jar.asm.ClassVisitor;
import net.bytebuddy.jar.asm.Handle;
import net.bytebuddy.jar.asm.MethodVisitor;
import net.bytebuddy.jar.asm.Opcodes;
import net.bytebuddy.pool.TypePool;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;
import org.junit.jupiter.params.provider.ValueSource;

/** Resolves all that the agent uses against the jars that pom.xml fetches, and runs none of them. */
class ReleasesTest {
  private static final List<String> RELEASES =
      asList(
          "2.0.6", "2.1.10", "2.2.7", "2.3.6", "2.4.4", "2.4.18", "2.5.11-hadoop3", "2.6.4-hadoop3",
          "3.0.0");

  /** Each row has a pattern of places, and one of the releases that lack them. */
  private static final String[][] ABSENT = {
    {".*(TinyLfuBlockCache|\\.BucketEntry)#.*", "2\\.[0-2].*"},
    {".*#(FIXED_OVERHEAD|isSharedMem..|getTableName..|cacheCompactedDataOnWrite)", "2\\.[0-2].*"},
    {".*\\$BucketEntry#.*", "(?!2\\.[0-2]).*"},
    {".*LruAdaptive.*", "2\\.[0-3].*"},
    {".*IndexOnlyLru.*", "2\\.([0-3].*|4\\.4)"},
    {".*FileMmapIOEngine.*", "2\\.[01].*"},
    {".*FileMmapEngine.*", "(?!2\\.[01]).*"},
    {".*#evictCache", "(?!2\\.6).*"},
    {".*#isSplit", "2\\..*"},
    {".*#(notifyFileCachingCompleted..|fullyCachedFiles|onDiskSizeWithHeader)", "2\\.[0-5].*"},
    {".*#getBlockCache..", "2\\.[01].*"},
    {".*#getCacheConfig..", "(?!2\\.[01]).*"},
    {".*BucketCache#doDrain..", "2\\.([0-3].*|4\\.4)"},
    {".*WriterThread#doDrain..", "(?!2\\.([0-3]|4\\.4)).*"},
    {".*StoreEngine#.*", "2\\.[0-4].*"},
    {".*HStore#validateStoreFile..", "(?!2\\.[0-4]).*"},
    // These inherit the method.
    {".*(IndexOnlyLruBlockCache#evict|InclusiveCombinedBlockCache#evictBlocksBy).*", ".*"},
  };

  private static final ClassLoader LOADER = ReleasesTest.class.getClassLoader();

  static List<String> releases() {
    return RELEASES;
  }

  /** Classes of HBase's that the agent names come only from the release. The rest may be any. */
  private static ClassFileLocator jarsOf(String release) throws IOException {
    String others = release.equals("3.0.0") ? "3.0.0-beta-1" : release;
    List<ClassFileLocator> jars = new ArrayList<>();
    for (String jar : asList("server-" + release, "common-" + others, "client-" + others)) {
      jars.add(ClassFileLocator.ForJarFile.of(new File("target/releases/hbase-" + jar + ".jar")));
    }
    jars.add(
        new ClassFileLocator.Filtering(
            name -> !name.matches("org\\.apache\\.hadoop\\.hbase\\.(io|regionserver)\\..*"),
            ClassFileLocator.ForClassLoader.of(LOADER)));
    return new ClassFileLocator.Compound(jars);
  }

  @ParameterizedTest
  @MethodSource("releases")
  void eachReleaseHasWhatTheTableSays(String release) throws IOException {
    try (ClassFileLocator jars = jarsOf(release)) {
      TypePool classes = TypePool.Default.WithLazyResolution.of(jars);
      Release.require(release, classes);
      List<String> wrong = new ArrayList<>();
      for (Member member : Member.values()) {
        for (Place place : member.places) {
          boolean absent =
              Stream.of(ABSENT)
                  .anyMatch(row -> place.toString().matches(row[0]) && release.matches(row[1]));
          if (place.existsIn(classes) == absent) {
            wrong.add((absent ? "has " : "lacks ") + place);
          }
        }
        String line = "V" + release.substring(0, 3).replace('.', '_');
        if (line.compareTo(member.since.name()) >= 0
            && member.places.stream().noneMatch(place -> place.existsIn(classes))) {
          wrong.add("has no " + member);
        }
      }
      assertEquals(Collections.emptyList(), wrong, release);
    }
  }

  /** Byte Buddy throws if an advice's fields, arguments or result do not fit the method. */
  @ParameterizedTest
  @MethodSource("releases")
  void everyAdviceFits(String release) throws Exception {
    Hooks hooks = Hooks.ofBinaryForm();
    try (ClassFileLocator jars = jarsOf(release)) {
      TypePool classes = TypePool.Default.WithLazyResolution.of(jars);
      for (List<Hooks.Hook> ofClass : hooks.byClass.values()) {
        TypePool.Resolution found = classes.describe(ofClass.get(0).place.type);
        if (!found.isResolved()) {
          continue;
        }
        TypeDescription type = found.resolve();
        for (Hooks.Hook hook : ofClass) {
          boolean matches = !type.getDeclaredMethods().filter(hook.method).isEmpty();
          assertEquals(hook.place.existsIn(classes), matches, hook.place.toString());
        }
        hooks
            .advicesFor(type, Hooks.guarded())
            .transform(new ByteBuddy().decorate(type, jars), type, LOADER, null, null)
            .make(classes);
      }
    }
  }

  @ParameterizedTest
  @MethodSource("releases")
  void everyDirectUseIsPublicAndHasTheSameTypes(String release) throws IOException {
    Set<String> missing = directUses();
    assertFalse(missing.isEmpty());
    try (ClassFileLocator jars = jarsOf(release)) {
      TypePool classes = TypePool.Default.WithLazyResolution.of(jars);
      missing.removeIf(use -> resolves(use.split(" "), classes));
    }
    assertEquals(Collections.emptySet(), missing, release);
  }

  @ParameterizedTest
  @ValueSource(strings = {"1.7.2", "2.40.0", "2.7.0-SNAPSHOT", "3.1.0", "Unknown"})
  void anUnknownNumberIsRefused(String number) {
    assertThrows(Refusal.class, () -> Release.require(number, TypePool.Default.of(LOADER)));
  }

  @Test
  void aVendorsBuildIsRefusedOnlyIfItLacksAMember() {
    String number = "2.4.17.7.1.9.0-387";
    Release.require(number, TypePool.Default.of(LOADER));
    TypePool altered =
        TypePool.Default.of(
            new ClassFileLocator.Filtering(
                name -> !name.endsWith("EncodedScanner"), ClassFileLocator.ForClassLoader.of(LOADER)));
    String message = assertThrows(Refusal.class, () -> Release.require(number, altered)).getMessage();
    assertTrue(message.contains("EncodedScanner#seeker"), message);
  }

  /** {@code use} is an owner, whether that is an interface, a name and a descriptor. */
  private static boolean resolves(String[] use, TypePool classes) {
    TypePool.Resolution owner = classes.describe(use[0].replace('/', '.'));
    return owner.isResolved()
        && owner.resolve().isPublic()
        && owner.resolve().isInterface() == Boolean.parseBoolean(use[1])
        && has(owner.resolve(), use[2], use[3]);
  }

  private static boolean has(TypeDefinition type, String name, String descriptor) {
    if (type == null) {
      return false;
    }
    List<ByteCodeElement> members = new ArrayList<>(type.asErasure().getDeclaredMethods());
    members.addAll(type.asErasure().getDeclaredFields());
    for (ByteCodeElement member : members) {
      if (member.getInternalName().equals(name) && member.getDescriptor().equals(descriptor)) {
        return (member.getModifiers() & Opcodes.ACC_PUBLIC) != 0;
      }
    }
    return has(type.asErasure().getSuperClass(), name, descriptor)
        || type.asErasure().getInterfaces().stream().anyMatch(each -> has(each, name, descriptor));
  }

  /** These are the fields and methods of HBase that the agent's compiled code names. */
  private static Set<String> directUses() throws IOException {
    Set<String> uses = new TreeSet<>();
    MethodVisitor collector =
        new MethodVisitor(Opcodes.ASM9) {
          @Override
          public void visitMethodInsn(int op, String owner, String name, String type, boolean face) {
            if (owner.startsWith("org/apache/hadoop/hbase/")) {
              uses.add(String.join(" ", owner, "" + face, name, type));
            }
          }

          @Override
          public void visitFieldInsn(int op, String owner, String name, String type) {
            visitMethodInsn(op, owner, name, type, false);
          }

          @Override
          public void visitInvokeDynamicInsn(String name, String type, Handle maker, Object... values) {
            for (Object value : values) {
              if (value instanceof Handle) {
                Handle use = (Handle) value;
                visitMethodInsn(0, use.getOwner(), use.getName(), use.getDesc(), use.isInterface());
              }
            }
          }
        };
    ClassVisitor methods =
        new ClassVisitor(Opcodes.ASM9) {
          @Override
          public MethodVisitor visitMethod(int access, String name, String type, String s, String[] e) {
            return collector;
          }
        };
    try (Stream<Path> files = Files.walk(Paths.get("target/classes"))) {
      for (Path file : files.filter(path -> path.toString().endsWith(".class")).collect(toList())) {
        new ClassReader(Files.readAllBytes(file)).accept(methods, 0);
      }
    }
    return uses;
  }
}
