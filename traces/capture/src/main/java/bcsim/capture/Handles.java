package bcsim.capture;

import java.lang.invoke.MethodHandle;

/** Calls a {@link Member#getter}. The JIT compiler turns a constant handle into a plain read. */
final class Handles {
  private Handles() {}

  static Object object(MethodHandle getter, Object owner) {
    try {
      return (Object) getter.invokeExact(owner);
    } catch (Throwable fault) {
      throw new IllegalStateException(fault);
    }
  }

  static long number(MethodHandle getter, Object owner) {
    try {
      return (long) getter.invokeExact(owner);
    } catch (Throwable fault) {
      throw new IllegalStateException(fault);
    }
  }
}
