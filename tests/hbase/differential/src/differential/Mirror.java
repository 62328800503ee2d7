package differential;

import java.lang.reflect.Constructor;
import java.lang.reflect.Executable;
import java.lang.reflect.Field;
import java.lang.reflect.InvocationHandler;
import java.lang.reflect.InvocationTargetException;
import java.lang.reflect.Method;
import java.lang.reflect.Proxy;
import java.util.Arrays;
import java.util.Optional;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** Reflection, so that one build of the harness drives releases whose signatures differ. */
final class Mirror {
  private Mirror() {}

  static Optional<Class<?>> findClass(String name) {
    try {
      return Optional.of(Class.forName(name, false, Mirror.class.getClassLoader()));
    } catch (ClassNotFoundException absent) {
      return Optional.empty();
    }
  }

  /** The most derived method of that name and arity, a public one if there is any. */
  static Optional<Method> findMethod(Class<?> type, String name, int arity) {
    Stream<Method> declared = lineage(type).flatMap(c -> Arrays.stream(c.getDeclaredMethods()));
    Optional<Method> found =
        Stream.concat(Arrays.stream(type.getMethods()), declared)
            .filter(m -> m.getName().equals(name) && m.getParameterCount() == arity)
            .findFirst();
    found.ifPresent(m -> m.setAccessible(true));
    return found;
  }

  static Method method(Class<?> type, String name, int arity) {
    return findMethod(type, name, arity)
        .orElseThrow(() -> new IllegalStateException(type + " has no " + name + "/" + arity));
  }

  static Object invoke(Method method, Object target, Object... arguments) {
    return unchecked(() -> method.invoke(target, arguments));
  }

  static Object call(Object target, String name, Object... arguments) {
    return invoke(method(target.getClass(), name, arguments.length), target, arguments);
  }

  static Object callStatic(Class<?> type, String name, Object... arguments) {
    return invoke(method(type, name, arguments.length), null, arguments);
  }

  static long count(Object target, String getter) {
    return ((Number) call(target, getter)).longValue();
  }

  static Optional<Constructor<?>> findConstructor(Class<?> type, Object... arguments) {
    return Arrays.stream(type.getConstructors()).filter(c -> accepts(c, arguments)).findFirst();
  }

  static Object create(Class<?> type, Object... arguments) {
    Constructor<?> constructor =
        findConstructor(type, arguments)
            .orElseThrow(() -> new IllegalStateException(type + " has no such constructor"));
    return unchecked(() -> constructor.newInstance(arguments));
  }

  static Optional<Field> findField(Class<?> type, String name) {
    return lineage(type)
        .flatMap(c -> Arrays.stream(c.getDeclaredFields()))
        .filter(f -> f.getName().equals(name))
        .findFirst();
  }

  static Object get(Object target, String name) {
    return unchecked(() -> field(target, name).get(target));
  }

  static void set(Object target, String name, Object value) {
    unchecked(
        () -> {
          field(target, name).set(target, value);
          return null;
        });
  }

  static Object implement(Class<?> contract, InvocationHandler handler) {
    return Proxy.newProxyInstance(contract.getClassLoader(), new Class<?>[] {contract}, handler);
  }

  interface Reflective {
    Object run() throws ReflectiveOperationException;
  }

  /** Passes on whatever HBase itself threw. */
  static Object unchecked(Reflective action) {
    try {
      return action.run();
    } catch (InvocationTargetException thrown) {
      if (thrown.getCause() instanceof RuntimeException cause) {
        throw cause;
      }
      if (thrown.getCause() instanceof Error cause) {
        throw cause;
      }
      throw new IllegalStateException(thrown.getCause());
    } catch (ReflectiveOperationException failure) {
      throw new IllegalStateException(failure);
    }
  }

  private static Field field(Object target, String name) {
    Field field =
        findField(target.getClass(), name)
            .orElseThrow(() -> new IllegalStateException(target.getClass() + " has no " + name));
    field.setAccessible(true);
    return field;
  }

  private static Stream<Class<?>> lineage(Class<?> type) {
    return Stream.iterate(type, c -> c != null, Class::getSuperclass);
  }

  private static boolean accepts(Executable executable, Object[] arguments) {
    Class<?>[] types = executable.getParameterTypes();
    return types.length == arguments.length
        && IntStream.range(0, types.length).allMatch(i -> fits(types[i], arguments[i]));
  }

  private static boolean fits(Class<?> type, Object argument) {
    if (type.isPrimitive()) {
      return type == boolean.class ? argument instanceof Boolean : argument instanceof Number;
    }
    return argument == null || type.isInstance(argument);
  }
}
