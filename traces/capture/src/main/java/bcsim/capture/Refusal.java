package bcsim.capture;

/** Why a capture cannot be made, in words for the operator. */
public final class Refusal extends RuntimeException {
  private static final long serialVersionUID = 1;

  public Refusal(String message) {
    super(message);
  }
}
