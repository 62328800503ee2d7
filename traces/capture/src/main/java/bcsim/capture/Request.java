package bcsim.capture;

import java.io.UnsupportedEncodingException;
import java.net.URLDecoder;
import java.net.URLEncoder;
import java.nio.file.Path;
import java.nio.file.Paths;
import java.util.HashMap;
import java.util.Map;

/** What the command asks of the agent, as the text {@code PROTOCOL DIRECTORY OPTION...}. */
public final class Request {
  /**
   * A JVM keeps the classes of the first jar that was attached to it, so a later command may be
   * talking to an earlier agent. Raise this when they would misunderstand each other. The first two
   * words of a request, and the error in a status, must never change.
   */
  private static final String PROTOCOL = "2";

  public final Options options;
  private final Map<String, String> values;

  /** {@code values} are as for {@link Options}, with an absolute directory. */
  public Request(Map<String, String> values) {
    this.options = Options.of(values);
    this.values = values;
  }

  public String encode() throws UnsupportedEncodingException {
    StringBuilder text = new StringBuilder(PROTOCOL);
    text.append(' ').append(URLEncoder.encode(options.directory.toString(), "UTF-8"));
    for (Map.Entry<String, String> option : values.entrySet()) {
      if (!option.getKey().equals("dir")) {
        text.append(' ').append(option.getKey());
        text.append('=').append(URLEncoder.encode(option.getValue(), "UTF-8"));
      }
    }
    return text.toString();
  }

  static Path directoryOf(String text) throws UnsupportedEncodingException {
    return Paths.get(URLDecoder.decode(text.split(" ")[1], "UTF-8"));
  }

  static Request decode(String text) throws UnsupportedEncodingException {
    String[] words = text.split(" ");
    if (!words[0].equals(PROTOCOL)) {
      throw new Refusal(
          "the server has loaded another version of the agent, and keeps it until it restarts; use "
              + Request.class.getProtectionDomain().getCodeSource().getLocation().getPath());
    }
    Map<String, String> values = new HashMap<>();
    values.put("dir", directoryOf(text).toString());
    for (int i = 2; i < words.length; i++) {
      String[] pair = words[i].split("=", 2);
      values.put(pair[0], URLDecoder.decode(pair[1], "UTF-8"));
    }
    return new Request(values);
  }
}
