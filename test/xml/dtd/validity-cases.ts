/** A document, a part of each message that it must give, in order, and its external entities. */
interface Case {
  title: string;
  xml: string;
  faults: string[];
  files?: Record<string, string>;
  /** The faults lie in how it is written, which a buffer does not keep. */
  isLexical?: boolean;
}

const LEAVES = "<!ELEMENT b EMPTY><!ELEMENT c EMPTY>";
const NOTATIONS = '<!NOTATION n SYSTEM "n"><!NOTATION m SYSTEM "m">';
const UNPARSED = `${NOTATIONS}<!ENTITY u SYSTEM "u" NDATA n><!ENTITY p "parsed">`;
const STANDALONE = '<?xml version="1.0" standalone="yes"?>';
const NESTING = "must start and end in the same parameter entity";

const own = (title, subset, body, ...faults): Case => ({
  title,
  xml: `<!DOCTYPE a [${subset}]>${body}`,
  faults,
});
const content = (spec, inside, ...faults) =>
  own(
    `${spec} holding ${JSON.stringify(inside)}`,
    `<!ELEMENT a ${spec}>${LEAVES}<!ENTITY none ""><!ENTITY space "&#32;"><!ENTITY b "<b/>">`,
    `<a>${inside}</a>`,
    ...faults,
  );
const attribute = (definition, given, ...faults) =>
  own(
    `${definition} given ${given || "nothing"}`,
    `<!ELEMENT a ANY><!ATTLIST a ${definition}>${UNPARSED}`,
    `<a ${given}/>`,
    ...faults,
  );
const linked = (title, inside, ...faults) =>
  own(
    title,
    `<!ELEMENT a (b*)>${LEAVES}<!ATTLIST b id ID #IMPLIED to IDREF #IMPLIED all IDREFS #IMPLIED>`,
    `<a>${inside}</a>`,
    ...faults,
  );
const external = (subset, body, ...faults): Case => ({
  title: `the external subset ${subset} and ${body}`,
  xml: `<!DOCTYPE a SYSTEM "a.dtd">${body}`,
  files: { "a.dtd": subset },
  faults,
});
const lexical = (item: Case): Case => ({ ...item, isLexical: true });
const standalone = (item: Case) => lexical({ ...item, xml: STANDALONE + item.xml });

export const CASES: Record<string, Case[]> = {
  "Root Element Type": [
    own("the root that is named", "<!ELEMENT a EMPTY>", "<a/>"),
    own("another root", LEAVES, "<b/>", 'The root element is "b", but the DOCTYPE says "a"'),
    { title: "no DOCTYPE", xml: "<a><b/></a>", faults: ["There is no DOCTYPE"] },
  ],
  "Element Valid": [
    own("an undeclared element", "", "<a>x<b/></a>", '"a" is not declared', '"b" is not declared'),
    own("only an ATTLIST", "<!ATTLIST a k CDATA #IMPLIED>", '<a k=""/>', '"a" is not declared'),
    content("EMPTY", ""),
    content("EMPTY", "x", '"a" is declared EMPTY, but holds text'),
    content("EMPTY", " ", "holds whitespace"),
    content("EMPTY", "<!--c--><!--d-->", "holds a comment"),
    content("EMPTY", "<?p?>", "holds a processing instruction"),
    content("EMPTY", "<![CDATA[x]]>", "holds a CDATA section"),
    content("EMPTY", "<b/>", '"b" is not allowed here in "a", which is declared EMPTY'),
    lexical(content("EMPTY", "&none;", "holds an entity reference")),
    content("ANY", "x<b/><a><c/></a><![CDATA[y]]>&#65;"),
    content("ANY", "<z/>", 'The element "z" is not declared'),
    content("(#PCDATA)", "x&amp;<!--c--><?p?>"),
    content("(#PCDATA)*", "<b/>", '"b" is not allowed here in "a": expected text'),
    content("( #PCDATA | b | c )*", "<c/>x<b/><c/>"),
    content("(#PCDATA|b)*", "<c/><b/><c/>", 'expected text or "b"', 'expected text or "b"'),
    content("(b,c)", "\r\n\t<b/> <!--c--><?p?><c/>&none;&space;"),
    content("(b,c)", "&b;<c/>"),
    content("(b,c)", "<b/>", '"a" ends too early: expected "c"; its model is "(b,c)"'),
    content("(b,c)", "<c/><b/>", '"c" is not allowed here in "a": expected "b";'),
    content("(b,c)", "<b/><c/><c/>", "expected its end;"),
    content("(b|c)+", "", 'expected "b" or "c";'),
    content("(b?,c*)", "<a/>", 'expected "b", "c" or its end;'),
    content("((b,b)|(b,c))", "<b/><c/>"),
    content("((b*)*,b)", "<b/><b/><b/>"),
    content("(b*)", "x<b/>y", '"a" may hold only elements, but holds text: expected "b" or its'),
    content("(b)", "<c/>x", '"c" is not allowed', 'holds text: its model is "(b)"'),
    content("(b*)", "\u00a0", "holds text"),
    content("(b*)", "<![CDATA[ ]]>", "holds a CDATA section"),
    lexical(content("(b*)", "&#32;", "holds a character reference")),
    {
      title: "the line ends of XML 1.1",
      xml: `<?xml version="1.1"?><!DOCTYPE a [<!ELEMENT a (b)>${LEAVES}]><a>\x85<b/>\u2028</a>`,
      faults: [],
    },
  ],
  "declarations of elements and notations": [
    own("an element twice", "<!ELEMENT a ANY><!ELEMENT a EMPTY>", "<a>x</a>", "declared twice"),
    content("(#PCDATA|b|b)*", "", 'The content of "a" lists "b" twice'),
    content("(never?)", ""),
    own(
      "a notation twice",
      `<!ELEMENT a ANY>${NOTATIONS}<!NOTATION n PUBLIC "p">`,
      "<a/>",
      "twice",
    ),
    own("a later notation", `<!ENTITY u SYSTEM "u" NDATA n>${NOTATIONS}<!ELEMENT a ANY>`, "<a/>"),
    own(
      "an entity's undeclared notation",
      '<!ELEMENT a ANY><!ENTITY u SYSTEM "u" NDATA n>',
      "<a/>",
      'The entity "u" names the notation "n", which is not declared',
    ),
  ],
  "attributes and their defaults": [
    own("none declared", "<!ELEMENT a ANY>", '<a k=""/>', "is not declared: it may have none"),
    attribute("k CDATA #IMPLIED l CDATA #IMPLIED", 'z=""', 'it may have "k" or "l"'),
    attribute("k CDATA #REQUIRED", 'k=""'),
    attribute("k CDATA #REQUIRED l CDATA #REQUIRED", 'k=""', '"l" of "a" is required, but'),
    attribute("k CDATA #IMPLIED k ID #REQUIRED", ""),
    attribute('k CDATA #FIXED "v"', ""),
    attribute('k CDATA #FIXED "parsed"', 'k="&p;"'),
    attribute('k CDATA #FIXED "v"', 'k=" v"', 'is " v", but must be its fixed value, "v"'),
    attribute('k NMTOKENS #FIXED " v  w"', 'k="v   w "'),
    attribute("k NMTOKEN #IMPLIED", 'k=" 1:é- "'),
    attribute("k NMTOKEN #IMPLIED", 'k="x y"', "must be a name token (NMTOKEN)"),
    attribute("k NMTOKENS #IMPLIED", 'k="1\n2"'),
    attribute("k NMTOKENS #IMPLIED", 'k="1&#10;2"', "must be a list, each a name token"),
    attribute("k NMTOKENS #IMPLIED", 'k=""', "(NMTOKENS)"),
    attribute("k (x|1) #IMPLIED", 'k=" 1"'),
    attribute("k (x|y) #IMPLIED", 'k="X"', 'is "X", but must be "x" or "y"'),
    attribute("k (x|x) #IMPLIED", "", 'lists "x" twice'),
    attribute('k (x|y) "z"', 'k="x"', 'has the default "z", but must be "x" or "y"'),
    attribute('k NMTOKEN "$"', 'k="x"', 'has the default "$"'),
    attribute("xml:space (default|preserve) #IMPLIED", 'xml:space="preserve"'),
    attribute("xml:space (preserve|keep) #IMPLIED", "", "must be an enumeration of default"),
    attribute("xml:space CDATA #IMPLIED", "", "must be an enumeration of default"),
  ],
  "ID and IDREF": [
    linked("references both ways", '<b id="x" to="y"/><b id=" y " all=" x  y "/>'),
    linked("an ID twice", '<b id="x"/><b id="x "/>', "an ID that another element has already"),
    linked("an ID that is no name", '<b id="1"/>', "(ID)"),
    linked("a reference that is no name", '<b to="x y" all="x 1"/>', "(IDREF)", "(IDREFS)"),
    linked("missing IDs", '<b to="x"/><b all="x y z" id="y"/>', 'the ID "x", which', 'the ID "z"'),
    attribute("k ID #IMPLIED l ID #IMPLIED", "", '"l" of "a" is its second of type ID'),
    attribute('k ID "x"', "", "must be #IMPLIED or #REQUIRED"),
    attribute('k ID #FIXED "x"', "", "must be #IMPLIED or #REQUIRED"),
    attribute('k IDREF "x"', "", 'refers to the ID "x"'),
    attribute('k IDREF "x" l ID #IMPLIED', 'l="x"'),
  ],
  "entities and notations in attributes": [
    attribute("k ENTITY #IMPLIED l ENTITIES #IMPLIED", 'k="u" l="u u"'),
    attribute("k ENTITY #IMPLIED", 'k="p"', 'names "p", which is not an unparsed entity'),
    attribute("k ENTITIES #IMPLIED", 'k="u z"', 'names "z"'),
    attribute('k ENTITY "z"', "", 'names "z"'),
    attribute("k NOTATION (n|m) #IMPLIED", 'k="m"'),
    attribute("k NOTATION (n) #IMPLIED", 'k="m"', 'must be "n"'),
    attribute("k NOTATION (n|z) #IMPLIED", "", 'the notation "z", which is not declared'),
    attribute("k NOTATION (n|n) #IMPLIED", "", 'lists "n" twice'),
    attribute("k NOTATION (n) #IMPLIED l NOTATION (m) #IMPLIED", "", "second of type NOTATION"),
    own(
      "a notation on an EMPTY element",
      `${NOTATIONS}<!ATTLIST a k NOTATION (n) #IMPLIED><!ELEMENT a EMPTY>`,
      "<a/>",
      "which an EMPTY element cannot have",
    ),
  ],
  Namespaces: [
    attribute("k ID #IMPLIED", 'k="p:x"', "must be a name with no colon (ID)"),
    attribute("k IDREFS #IMPLIED l ENTITY #IMPLIED", 'k="p:x" l="p:u"', "no colon", "no colon"),
    attribute("k CDATA #IMPLIED", 'xmlns="urn:x"', 'The attribute "xmlns" of "a" is not declared'),
    attribute('xmlns:p CDATA #FIXED "urn:p" p:k CDATA #REQUIRED', 'p:k=""'),
    attribute('xmlns:p CDATA #FIXED "urn:p"', 'xmlns:p="urn:q"', "its fixed value"),
    attribute(
      "xmlns:q CDATA #REQUIRED p:k CDATA #IMPLIED",
      'xmlns:q="urn:p" q:k=""',
      '"q:k" of "a" is not declared',
    ),
  ],
  "Entity Declared": [
    external(
      "<!ELEMENT a ANY><!ELEMENT b ANY>",
      "<a><b>&z;</b></a>",
      'The entity "z" is not declared',
    ),
    external("<!ELEMENT a ANY>%z;", "<a/>", 'The entity "%z" is not declared'),
    external('<!ELEMENT a ANY><!ENTITY z "x">', "<a>&z;</a>"),
  ],
  "nesting of parameter entities": [
    external(`<!ENTITY % e "(b|c)"><!ELEMENT a (%e;,%e;)>${LEAVES}`, "<a><b/><c/></a>"),
    external('<!ENTITY % e ">"> <!ELEMENT a (#PCDATA) %e;', "<a/>", `A declaration ${NESTING}`),
    external('<!ENTITY % e "><!ELEMENT b ANY>"><!ELEMENT a (b) %e;', "<a><b/></a>", NESTING),
    external('<!ENTITY % e "(#PCDATA"><!ELEMENT a %e;)>', "<a/>", `A group ${NESTING}`),
    external('<!ENTITY % e "b)|(c"><!ELEMENT a ((%e;))?>', "<a/>", `A group ${NESTING}`),
    external('<!ENTITY % e "(x"><!ELEMENT a ANY><!ATTLIST a k %e;|y) #IMPLIED>', '<a k="y"/>'),
    external('<!ENTITY % e "INCLUDE"><![%e;[<!ELEMENT a ANY>]]><![IGNORE[<![x[]]>]]>', "<a/>"),
    external('<!ENTITY % e "INCLUDE["><![%e;<!ELEMENT a ANY>]]>', "<a/>", `section ${NESTING}`),
    external('<!ENTITY % e "IGNORE["><![%e; x ]]><!ELEMENT a ANY>', "<a/>", `section ${NESTING}`),
    external('<!ENTITY % e "]]>"><![INCLUDE[<!ELEMENT a ANY>%e;', "<a/>", `section ${NESTING}`),
  ],
  "Standalone Document Declaration": [
    external('<!ELEMENT a ANY><!ATTLIST a k CDATA "v">', "<a/>", '"k" of "a" is left to its'),
    external('<!ELEMENT a ANY><!ATTLIST a k CDATA "v">', '<a k=" w "/>'),
    external("<!ELEMENT a ANY><!ATTLIST a k ID #IMPLIED>", '<a k=" x"/>', "has spaces that"),
    external("<!ELEMENT a ANY><!ATTLIST a k NMTOKENS #IMPLIED>", '<a k="x y"/>'),
    external("<!ELEMENT a (a?)>", "<a> <a/> </a>", "holds whitespace between elements"),
    external("<!ELEMENT a (#PCDATA)>", "<a> </a>"),
    own(
      "internal declarations",
      '<!ELEMENT a (a?)><!ATTLIST a k NMTOKEN "v">',
      '<a k=" w"> <a/></a>',
    ),
    own("a parameter entity", '<!ENTITY % e "<!ELEMENT a (a?)>">%e;', "<a> </a>", "standalone"),
  ].map(standalone),
};
