import java.io.*;
import java.nio.ByteBuffer;
import java.nio.charset.*;
import java.util.HexFormat;

/**
 * Answers each line of its input with one line.
 *
 * <p>`decode CHARSET`: bytes in hex give their text, or nothing if they are refused. `aliases`: a
 * label gives all the labels of its charset. `float`: a numeral gives its bits.
 */
public class CharsetOracle {
  public static void main(String[] args) throws IOException {
    var input = new BufferedReader(new InputStreamReader(System.in));
    var output = new PrintWriter(System.out, false, StandardCharsets.UTF_8);
    var decoder = args[0].equals("decode") ? Charset.forName(args[1]).newDecoder() : null;
    for (String line; (line = input.readLine()) != null; ) {
      output.println(
          switch (args[0]) {
            case "decode" -> decode(decoder, line);
            case "aliases" -> aliases(line);
            default -> Integer.toUnsignedString(Float.floatToIntBits(Float.parseFloat(line)));
          });
    }
    output.flush();
  }

  static String decode(CharsetDecoder decoder, String hex) {
    try {
      return decoder.decode(ByteBuffer.wrap(HexFormat.of().parseHex(hex))).toString();
    } catch (CharacterCodingException refused) {
      return "";
    }
  }

  static String aliases(String label) {
    if (!Charset.isSupported(label)) return "";
    var charset = Charset.forName(label);
    return (charset.name() + " " + String.join(" ", charset.aliases())).trim();
  }
}
