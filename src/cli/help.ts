export const HELP = `Usage: xsb convert IN [OUT] [options]
       xsb query EXPR FILE... [--ns PREFIX=URI]... [options]
       xsb check FILE... [--valid | --dtd FILE | --schema FILE] [options]
       xsb split IN [FOLDER] [--select NAME | --depth N] [options]
       xsb inspect IN [--events] [options]
       xsb bindings SCHEMA... [-o OUT.ts] [--root NAME]... [--map ADDRESS=FILE]...
       xsb vocabulary --uri URI [SAMPLE...] [--schema XSD]... [-o OUT]

Reads XML, Fast Infoset or a snapshot, and tells which from its content; convert reads JSON too.
"-", or no OUT, means the standard streams.

Reading:
  --vocabulary FILE    an external vocabulary; may be repeated (the last is written with)
  --dialect NAME       standard or java, for Fast Infoset read or written
  --encoding NAME      the encoding of XML input, whatever it declares
  --fragment           allow several top elements, and text beside them
  --select NAME        take the first element named local, prefix:local or {uri}local
  --recover            repair untidy XML, and report each repair
  --entities FILE      a JSON object of named characters, such as HTML's
  --entity-folder DIR  read external entities and subsets from here; may be repeated
  --max-depth, --max-attributes, --max-name-length, --max-text-length, --max-size,
  --max-expansion, --max-entity-depth, --max-repairs
                       set a limit to a number, or lift it with "none"

convert writes another format or layout:
  --to FORMAT          xml, json, fi or snapshot; else by extension (.json .finf .fi .xsb)
  --indent N           lay XML or JSON out with N spaces, or "tab"
  --to-encoding NAME   write UTF-16 or a legacy encoding
  --line-end lf|crlf   write such line ends, and one after each item at the top
  --no-self-close      write <a></a> for <a/>
  --canonical          Canonical XML 1.0
  --exclusive          Exclusive XML Canonicalization 1.0
  --comments           keep comments in canonical XML

query prints each result of an XPath 1.0 expression, and a line end:
  --ns PREFIX=URI      a prefix besides the root's; =URI is for names with none
  --var NAME=TEXT      the value of $NAME
  -H, --with-filename  put the file's name before each result
  -0, --null           end each result with NUL, for results that hold line ends

check reports each fault as file:line:column: message:
  --valid              validate against the document's DOCTYPE
  --dtd FILE           validate against this DTD
  --schema FILE        validate against this XML Schema or WSDL; may be repeated
  --root NAME          a name that the root must have; may be repeated
  --map ADDRESS=FILE   a local file for a schema's address or namespace, or
                       a folder for all addresses that start with ADDRESS/
  --ambiguous          take a schema whose content models are ambiguous

split writes each record on, or to a numbered file in FOLDER, in flat memory:
  --select NAME        the outermost elements of that name
  --depth N            the elements at that depth; 1, the root's children, by default
  --to json            a line of JSON for each record

JSON, in convert and split:
  --array PATH         always an array: a name, a path such as order/line, or *; may be repeated
  --ordered            keep the order of elements whose names interleave
  --local-names        drop prefixes and declarations
  --ns PREFIX=URI      the prefix that keys have for a namespace; may be repeated
  --attribute-prefix TEXT, --text-key TEXT
                       in place of @ and #text

bindings writes a TypeScript module for XML Schemas, or a WSDL's:
  -o, --output FILE    where to write it
  --root NAME          keep only what this element reaches: local or {uri}local
  --map ADDRESS=FILE   a local file for a schema's address or namespace

  -h, --help           show this
  -v, --version        show the version

Examples:
  xsb convert order.xml order.finf
  xsb convert order.finf --indent 2
  xsb convert response.xml --select Assertion --exclusive | sha256sum
  xsb query '//item/title/text()' feed.xml
  xsb check --valid --entity-folder dtds article.xml
  xsb check --schema invoice.xsd invoices/*.xml
  xsb split feed.xml items --select item
  xsb split feed.xml --select item --to json | jq .item.title
  xsb inspect order.xml
  xsb bindings invoice.xsd --root Invoice -o invoice.ts
  xsb vocabulary --uri urn:example:orders samples/*.xml -o orders.json
  xsb convert order.xml order.finf --vocabulary orders.json

Exit codes: 0 done, 1 bad input, a file error or no match, 2 a wrong command line.
`;
