import { describe, expect, it } from "vitest";
import { parseXml } from "xml-stream-buffer";
import { xpath } from "xml-stream-buffer/xpath";
import { errorOf } from "../support.js";
import { inAllSizes, selected, valueOf } from "./support.js";

const buffers = inAllSizes(
  `<r xmlns:q="urn:p" k=" 4 "><n>1</n><n>2</n><n>3</n><s> a \t b </s><q:e q:k="v"/><?pi d?><!--c--></r>`,
).map(({ root }) => root);

function itGives(cases) {
  it.each(cases)("%s is %o", (expression, expected) => {
    for (const buffer of buffers) expect(valueOf(expression, buffer)).toBe(expected);
  });
}

describe("operators", () => {
  itGives([
    ["1 + 2 * 3 - 4 div 8", 6.5],
    ["8 - 4 - 2", 2],
    ["--1", 1],
    ["1--1", 2],
    ["-0", -0],
    ["-n | s", -1],
    [".5 + 1.", 1.5],
    ["-5 mod 2", -1],
    ["5.5 mod -2", 1.5],
    ["-1 div 0", -Infinity],
    ["0 div 0", NaN],
    ["@k * '2' + true()", 9],
    ["1 or 0 and 0", true],
    ["0 or '' or none", false],
    ["1 and 'a' and n", true],
    ["3 > 2 > 1", false],
    ["1 < 2 = 2 > 1", true],
  ]);
});

describe("comparisons", () => {
  itGives([
    ["'1.0' = 1", true],
    ["'1.0' = '1'", false],
    ["'a' != 'b'", true],
    ["'10' > '9'", true],
    ["'a' < 'b' or 'a' >= 'b'", false],
    ["2 = true()", true],
    ["2 > true()", true],
    ["false() = ''", true],
    ["0 div 0 != 0 div 0", true],
    ["n = 2 and n != 2", true],
    ["n = '2.0'", false],
    ["n < 1 or n > 3", false],
    ["1 >= n and 3 <= n", true],
    ["3 < (n | s) or (n | s) = 'x'", false],
    ["@k = 4 and @k != '4' and @k > '3'", true],
    ["@k = ' 4 ' and @* = ' 4 '", true],
    ["none = '' or none != '' or @none != 1 or none = none or none != n", false],
    ["none = false() and true() = n and none < true()", true],
    ["n = n[3] and n != n[3] and n[3] = n", true],
    ["n[1] != n[1] or n = s", false],
    ["n[1] != n[2]", true],
    ["n[2] < n and n[2] > n and n[3] <= * and * <= n[1]", true],
    ["n[3] < n or n[1] > * or n[1] < s", false],
    ["count(//node()[. = //node()])", 12],
  ]);
});

describe("numbers", () => {
  itGives([
    ["number(' -1.5\n')", -1.5],
    ["number('.5') + number('5.')", 5.5],
    ...["", "1e3", "+1", "0x10", "Infinity", "1 2", "-", "\u00a01"].map((text) => [
      `number('${text}')`,
      NaN,
    ]),
    ["number(n)", 1],
    ["number(none)", NaN],
    ["count(n[number() > 1])", 2],
    ["sum(n)", 6],
    ["sum(none)", 0],
    ["sum(*)", NaN],
    ["floor(-1.5)", -2],
    ["ceiling(-0.5)", -0],
    ["round(2.5)", 3],
    ["round(-2.5)", -2],
    ["round(-0.5)", -0],
    ["round(0.49999999999999994)", 0],
    ["round(1 div 0)", Infinity],
    ["position() + last()", 2],
    ["string(-0)", "0"],
    ["string(0 div 0)", "NaN"],
    ["concat(1 div 0, -1 div 0)", "Infinity-Infinity"],
    ["string(0.1 + 0.2)", "0.30000000000000004"],
    ["string(1000000000000 * 1000000000000)", "1000000000000000000000000"],
    ["string(-0.000000015)", "-0.000000015"],
  ]);
});

describe("strings", () => {
  itGives([
    ["string(n)", "1"],
    ["string(@none)", ""],
    ["string()", "123 a \t b "],
    ["concat(\"'\", '\"', 1, true(), n)", `'"1true1`],
    ["starts-with('abc', 'ab') and starts-with('', '') and not(starts-with('abc', 'b'))", true],
    ["contains('abc', 'b') and not(contains('abc', 'B'))", true],
    ["substring-before('a/b/c', '/')", "a"],
    ["substring-after('a/b/c', '/')", "b/c"],
    ["concat(substring-before('a', 'x'), substring-after('a', 'x'))", ""],
    ["substring-after('abc', '')", "abc"],
    ["substring('12345', 2)", "2345"],
    ["substring('12345', 1.5, 2.6)", "234"],
    ["substring('12345', 0, 3)", "12"],
    ["substring('12345', 2, -1)", ""],
    ["substring('12345', 0 div 0, 3)", ""],
    ["substring('12345', 1, 0 div 0)", ""],
    ["substring('12345', -42, 1 div 0)", "12345"],
    ["substring('12345', -1 div 0, 1 div 0)", ""],
    ["substring('12345', -1 div 0)", "12345"],
    ["substring('a𝄞b𝄞', 2, 2)", "𝄞b"],
    ["string-length('a𝄞')", 2],
    ["string-length()", 10],
    ["normalize-space(s)", "a b"],
    ["normalize-space(' \u00a0 ')", "\u00a0"],
    ["translate('--aaa--', 'abc-', 'ABC')", "AAA"],
    ["translate('a𝄞', '𝄞aa', 'x𝄢z')", "𝄢x"],
    ["count(*[translate('2', ., 'x') = 'x'])", 1],
    ["boolean('false') and not('') and not(0 div 0) and not(-0) and not(false())", true],
    ["ends-with('abc', 'bc') and not(ends-with('abc', 'b'))", true],
    ["lower-case('ÀB')", "àb"],
    ["upper-case('straße')", "STRASSE"],
  ]);
});

describe("names", () => {
  itGives([
    ["name(p:e)", "q:e"],
    ["local-name(p:e/@*)", "k"],
    ["namespace-uri(p:e)", "urn:p"],
    ["name()", "r"],
    ["name(*)", "n"],
    ["name(processing-instruction())", "pi"],
    ["name(namespace::q)", "q"],
    ["namespace-uri(namespace::q)", ""],
    ["string(namespace::xml)", "http://www.w3.org/XML/1998/namespace"],
    ["concat(name(none), name(/), name(comment()), local-name(n/text()))", ""],
  ]);
});

describe("regular expressions", () => {
  itGives([
    ["matches('abracadabra', 'bra')", true],
    ["matches('abracadabra', '^bra')", false],
    ["matches('É', 'é', 'i')", true],
    ["matches('a\nb', 'a.b')", false],
    ["matches('a\nb', 'a.b', 's')", true],
    ["matches('a\u2028b', 'a.b')", true],
    ["matches('a\nb', '^b$')", false],
    ["matches('a\nb\nc', '^b$', 'm')", true],
    ["matches('ab ', '^a b [ ]$', 'x')", true],
    ["matches('ab', 'a.', 'q')", false],
    ["matches('𝄞', '^.$')", true],
    ["matches('٣é_', '^\\d\\w\\W$')", true],
    ["matches('\u00a0', '\\s')", false],
    ["matches('a:b-1', '^\\i\\c+$')", true],
    ["matches('1', '[\\D\\s]') or matches(' ', '[\\S]') or matches('a', '[\\W]')", false],
    ["matches('A-', '^\\p{Lu}\\-$') and matches('-', '[a\\-z]')", true],
    ["matches('a-b', 'a-[b]')", true],
    ["matches('abab', '^(ab)\\1$')", true],
    ["replace('banana', '[a-z-[aeiou]]', '.')", ".a.a.a"],
    ["replace('abcg', '[a-z-[a-f-[c]]]', '.')", "ab.."],
    ["replace('a\\', '[^b-[\\\\]]', '.')", ".\\"],
    ["replace('abracadabra', 'a.*?a', '*')", "*c*bra"],
    ["replace('abcd', '(ab)|(a)', '[1=$1][2=$2][3=$3]')", "[1=ab][2=][3=]cd"],
    ["replace('ab', '(a)', '$0$12')", "aa2b"],
    ["replace('a', 'a', '\\$\\\\')", "$\\"],
    ["replace('a.b', '.', '$1', 'q')", "a$1b"],
    ["count(n[matches('13', .)])", 2],
  ]);

  it.each([
    ["matches('a', '(')", "not a regular expression"],
    ["matches('a', concat('[', ''))", "not a regular expression"],
    ["matches('a', '\\p{IsBasicLatin}')", "not a regular expression"],
    ["matches('a', '[\\I]')", "not a regular expression"],
    ["matches('a', 'a', 'g')", "not flags"],
    ["replace('a', 'b*', '')", "matches the empty string"],
    ["replace('a', 'a', '$')", "for a dollar sign"],
    ["replace('a', 'a', '\\n')", "for a dollar sign"],
  ])("refuses %s", (expression, reason) => {
    expect(errorOf(() => valueOf(` ${expression}`, buffers[0]))).toMatchObject({
      code: "invalid-xpath",
      offset: 1,
      reason: expect.stringContaining(reason),
    });
  });
});

describe("id()", () => {
  const documents = inAllSizes(
    `<!DOCTYPE r [<!ATTLIST a key ID #IMPLIED>]><r><a key="x"/><b xml:id=" y "/><c id="z" key="z"/>` +
      `<d xml:id="x"/><ref>y</ref><ref>x y</ref><e xml:id="1"/></r>`,
  );

  it.each([
    ["id('x')", "a"],
    ["id(' y\tx none y')", "a b"],
    ["id('z') | id('')", ""],
    ["id(//ref)", "a b"],
    ["id(1)", "e"],
    ["id('y')/following-sibling::*[1]", "c"],
    ["id('y x')[2]", "b"],
  ])("%s selects %j", (expression, expected) => {
    for (const buffer of documents) expect(selected(expression, buffer)).toBe(expected);
  });
});

it("lang() goes by the nearest xml:lang, in any case, less any suffix", () => {
  const buffer = parseXml(
    '<r><a xml:lang="EN-gb" k="1">t<b xml:lang=""/><c xml:lang="eng"/><d/></a></r>',
  );
  expect(selected("(//node() | //@k)[lang('en')]", buffer)).toBe("a @k 't' d");
  expect(xpath("count(//*[lang('en-GB')])").number(buffer)).toBe(2);
});

describe("the flags of a pattern", () => {
  const matches = (text, pattern, flags) =>
    xpath("matches($text, $pattern, $flags)").boolean(parseXml("<a/>"), { text, pattern, flags });

  it.each([
    ["a", "^\\p{Lu}$", false],
    ["A", "^\\P{Lu}$", false],
    ["A", "^[\\p{Ll}]$", false],
    ["Ab", "^\\p{Lu}B$", true],
    ["Q", "^[p-r\\p{Ll}-]$", true],
    ["Q", "^[^p-r\\p{Ll}]$", false],
    ["\u212aX", "^k\\p{Lu}$", true],
    ["E", "^[\\p{Lu}-[aeiou]]$", false],
    ["F", "^[\\p{Lu}-[aeiou]]$", true],
  ])("i leaves categories alone: %s against %s", (text, pattern, expected) => {
    expect(matches(text, pattern, "i")).toBe(expected);
  });

  it("i refuses a back-reference beside a category of case", () => {
    expect(() => matches("aA", "(\\p{Ll})\\1", "i")).toThrow("back-reference");
  });

  it.each([
    ["a b", "a\\ sb"],
    ["a b", "a [ ] b"],
    ["A", "\\p{ Lu }"],
    ["[a", "\\[ a"],
    ["aa", "^a{ 2 }$"],
  ])("x takes whitespace out before all else: %s against %s", (text, pattern) => {
    expect(matches(text, pattern, "x")).toBe(true);
  });
});
