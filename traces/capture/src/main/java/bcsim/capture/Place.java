package bcsim.capture;

import static net.bytebuddy.matcher.ElementMatchers.hasMethodName;
import static net.bytebuddy.matcher.ElementMatchers.named;

import java.lang.invoke.MethodHandle;
import java.lang.invoke.MethodHandles;
import java.lang.reflect.Field;
import java.lang.reflect.Method;
import java.lang.reflect.Modifier;
import net.bytebuddy.pool.TypePool;

/** A field or method that a class of HBase declares, as {@code Class#field} or {@code Class#m()}. */
final class Place {
  private static final String PACKAGE = "org.apache.hadoop.hbase.";

  final String type;
  final String name;
  private final boolean isMethod;
  private final String text;

  Place(String text) {
    this.text = text;
    type = PACKAGE + text.substring(0, text.indexOf('#'));
    name = text.substring(text.indexOf('#') + 1).replace("()", "");
    isMethod = text.endsWith("()");
  }

  /** It reads class files, so it loads no class. */
  boolean existsIn(TypePool classes) {
    TypePool.Resolution found = classes.describe(type);
    if (!found.isResolved()) {
      return false;
    }
    return isMethod
        ? !found.resolve().getDeclaredMethods().filter(hasMethodName(name)).isEmpty()
        : !found.resolve().getDeclaredFields().filter(named(name)).isEmpty();
  }

  boolean is(StackTraceElement frame) {
    return frame.getMethodName().equals(name) && frame.getClassName().equals(type);
  }

  /** The handle takes the owner, which it ignores for a static field. */
  MethodHandle getterOrNull() {
    try {
      Class<?> owner = Class.forName(type, false, Place.class.getClassLoader());
      if (isMethod) {
        Method method = owner.getDeclaredMethod(name);
        method.setAccessible(true);
        return MethodHandles.lookup().unreflect(method);
      }
      Field field = owner.getDeclaredField(name);
      field.setAccessible(true);
      MethodHandle getter = MethodHandles.lookup().unreflectGetter(field);
      boolean isStatic = Modifier.isStatic(field.getModifiers());
      return isStatic ? MethodHandles.dropArguments(getter, 0, owner) : getter;
    } catch (ClassNotFoundException | NoSuchFieldException | NoSuchMethodException absent) {
      return null;
    } catch (IllegalAccessException fault) {
      throw new IllegalStateException(fault);
    }
  }

  @Override
  public String toString() {
    return text;
  }
}
