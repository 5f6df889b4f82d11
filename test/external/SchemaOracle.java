import java.io.*;
import java.nio.charset.StandardCharsets;
import java.util.*;
import javax.xml.XMLConstants;
import javax.xml.transform.Source;
import javax.xml.transform.stream.StreamSource;
import javax.xml.validation.*;
import org.xml.sax.SAXException;

/**
 * Reads lines, and answers each with "valid" or with what is wrong. "S" and paths, parted by tabs,
 * compiles those schemas. Any other line is a document in base64, to be validated against them.
 */
public class SchemaOracle {
  public static void main(String[] args) throws IOException {
    var in = new BufferedReader(new InputStreamReader(System.in, StandardCharsets.UTF_8));
    var out = new PrintWriter(new OutputStreamWriter(System.out, StandardCharsets.UTF_8));
    Validator validator = null;
    for (String line; (line = in.readLine()) != null; ) {
      try {
        if (line.startsWith("S\t")) {
          validator = null;
          validator = compile(line.substring(2).split("\t"));
        } else if (validator == null) throw new SAXException("no schema");
        else validator.validate(new StreamSource(new ByteArrayInputStream(Base64.getDecoder().decode(line))));
        out.println("valid");
      } catch (SAXException | IOException | RuntimeException | StackOverflowError error) {
        out.println(String.valueOf(error.getMessage()).replaceAll("\\s", " "));
      }
    }
    out.flush();
  }

  static Validator compile(String[] paths) throws SAXException {
    var factory = SchemaFactory.newInstance(XMLConstants.W3C_XML_SCHEMA_NS_URI);
    factory.setProperty(XMLConstants.ACCESS_EXTERNAL_SCHEMA, "file");
    factory.setProperty(XMLConstants.ACCESS_EXTERNAL_DTD, "file");
    // The JDK copies a group once for each occurrence, so a high count would fill its heap.
    factory.setProperty("http://www.oracle.com/xml/jaxp/properties/maxOccurLimit", 2000);
    var sources = Arrays.stream(paths).map(path -> new StreamSource(new File(path))).toArray(Source[]::new);
    var validator = factory.newSchema(sources).newValidator();
    validator.setProperty(XMLConstants.ACCESS_EXTERNAL_SCHEMA, "");
    validator.setProperty(XMLConstants.ACCESS_EXTERNAL_DTD, "");
    return validator;
  }
}
