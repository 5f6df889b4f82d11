/** Text that some other layer takes for its own. Each kind is a list, or a way to make its members. */
import type { Dice } from "./dice.js";

const words = (text: string): string[] => text.split(" ");

export const PLAIN: readonly string[] = ["a", "b", "1", "word", "Two Words", "X"];

/** What XML itself treats specially. */
export const DELIMITERS: readonly string[] = [
  ...[" ", "  ", "\n", "\r", "\t", "\r\n", "\n  ", "\n\n"],
  ...words(`]]> ]]> ] < > & " ' -- ?> = / />`),
];

const LITERALS = [
  ...words("true true false false null null undefined undefined NaN NaN Infinity -Infinity"),
  ...words("True TRUE False NULL None nil INF yes no on off N/A ~ - 0 1"),
  ...words(`[] {} "" "a" [1,2] {"a":1} __proto__ constructor toString`),
  ...["[object Object]", '{ "a": 1.0 }', "[1, 2]"],
];

const DATES = [
  ...words("2024-02-29 2024-1-5 2024-02-30 01/02/2024 20240229 2024-02 12:30 23:59:60 P1D"),
  ...words("2024-02-29T12:30:00 2024-02-29T12:30:00Z 2024-02-29T12:30:00.120+05:30"),
  ...["2024-02-29 12:30:00", "Thu, 29 Feb 2024 12:30:00 GMT"],
];

const REFERENCES = [
  ...words("&amp; &amp; &lt; &lt; &gt; &quot; &apos; &amp;lt; &amp;amp;"),
  ...words("&#65; &#x41; &#10; &#xD; &#39; &#x1F600; &nbsp; &eacute; &e; &amp %e;"),
];

const MARKUP = [
  ...words("<a> </a> <a/> <a></a> <b>x</b> <p:a> <br> <script> </script>"),
  ...words("<!-- --> <!--x--> <!--x--> <![CDATA[ <![CDATA[x]]> <![CDATA[x]]> <? <?p?>"),
  ...["<!-- x -->", "<?p x?>", '<?xml version="1.0"?>', "<!DOCTYPE a>", '<!ENTITY e "x">'],
  ...["> <", ">\n<", "<a />", ' k="v"', " k='v'", ' xmlns="u"', ' xmlns:p="u"', "p:a"],
];

/** Of `String.replace`, templates and `printf`. */
const PLACEHOLDERS = words(
  "$& $& $$ $$ $1 $` $' $<a> $a ${a} {{a}} {0} {a} #{a} <%=a%> %s %d %% @a :a ?",
);

/** Of string literals, patterns, shells, SQL, CSV and paths. */
const ESCAPES = [
  ...words(String.raw`\ \\ \n \t \" \' \u0041 \x41 \1 \d C:\new _x0041_ =41`),
  ...words("* .* + ( ) [a-z] ^ $ | , ; : # ` '' // /*x*/ ../ a/./b =1+1 a,b a.b"),
];

const ADDRESSES = [
  ...words("%20 %41 %2F %25 %C3%A9 %e9 % 100% a+b ?a=1&b=2 #top a@b.example"),
  ...words("http://example.com HTTP://Example.COM:80/a/../b https://example.com/a/ //example.com"),
  ...words("data:,x YQ== 1.2.3 127.0.0.01 DEADbeef 123E4567-E89B-12D3-A456-426614174000"),
];

/** They change when they are normalised or their case is folded, or are more than one unit. */
const UNSTABLE = [
  ...words("é é e\u0301 e\u0301 \u212b \u2126 ﬁ ² ½ µ Ａ １ ٣ \u1100\u1161 한 \uf900"),
  ...words("ß İ ı ſ \u212a ς Σ ǅ É ÿ € “ ’ – … 日本 א"),
  ...words("😀 😀 👩\u200d💻 ❤\ufe0f 𐐀 \u{10ffff} \ufffd \ue000 \ufdd0"),
];

/** They look like a space, or like nothing, and are not XML's whitespace. */
const BLANKS = Array.from(
  "\xa0\xa0\xa0\x85\x85\u2028\u2028\u2029\ufeff\ufeff\u200b\u2003\u202f\u3000\xad\u200e\u202e\x7f\x80\x9f",
);

const LISTED_KINDS: readonly (readonly string[])[] = [
  LITERALS,
  DATES,
  REFERENCES,
  MARKUP,
  PLACEHOLDERS,
  ESCAPES,
  ADDRESSES,
  UNSTABLE,
  BLANKS,
];

/** The same, as often as each is to be a whole value. Those that are parsed matter most there. */
export const WHOLE_KINDS: readonly (readonly string[])[] = [
  ...LISTED_KINDS,
  ...[LITERALS, LITERALS, LITERALS, DATES, ADDRESSES],
];

/** The same for a part of a value. */
export const PART_KINDS: readonly (readonly string[])[] = [
  ...LISTED_KINDS,
  ...[MARKUP, MARKUP, REFERENCES, PLACEHOLDERS, ESCAPES, UNSTABLE],
];

const ODD_NUMBERS = [
  ...words("0 -0 -0 0.0 1.0 1.50 007 +1 .5 5. 1,5 1,000 1_000 1n 12px 50% $5 1/2"),
  ...words("0x1F 0x1f 0X10 0b11 0o17 1e3 1E3 1e400 1e-400 1e21 0.0000001"),
  ...words("2147483648 4294967296 9007199254740993 16777217 0.30000000000000004"),
];

/** A number in any spelling and of any size. */
export function numeral(dice: Dice): string {
  if (dice.oneIn(2)) return dice.pick(ODD_NUMBERS);
  const digits = (count: number): string => dice.times(count, () => dice.between(0, 9)).join("");
  const sign = dice.pick(["", "", "", "", "", "-", "+"]);
  const zeros = dice.pick(["", "", "", "0", "00"]);
  const whole = `${dice.between(1, 9)}${digits(dice.pick([0, 0, 1, 2, 4, 10, 17, 23]))}`;
  const fraction = dice.oneIn(3) ? `.${digits(dice.pick([0, 1, 2, 19]))}${dice.pick("0057")}` : "";
  const exponent = dice.oneIn(10) ? `${dice.pick(["e", "E", "e+", "E-"])}${digits(1)}` : "";
  return sign + zeros + whole + fraction + exponent;
}

/** Names that objects, HTML and other layers have a meaning for, or that are changed in passing. */
export const NAMES: readonly string[] = [
  ...words("a a b b c item item id __proto__ __proto__ constructor toString length"),
  ...words("A Item ID camelCase snake_case x-1.y _ xmlnsVersion xml-a text type value"),
  ...words("br script true null é e\u0301 ß 名前 𐐀"),
];
