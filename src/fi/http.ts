/** The media type of any Fast Infoset document, SOAP 1.1 included. */
export const FAST_INFOSET_TYPE = "application/fastinfoset";

/** The media type of a SOAP 1.2 message in Fast Infoset (ITU-T X.892). */
export const SOAP_FAST_INFOSET_TYPE = "application/soap+fastinfoset";

/** A header's value, as Node or `fetch` gives it. */
export type HeaderValue = string | null | undefined;

function essenceOf(mediaType: HeaderValue): string {
  return (mediaType ?? "").split(";")[0].trim().toLowerCase();
}

/** The Fast Infoset type that stands for an XML type. SOAP 1.2 keeps its `action`. */
function counterpartOf(xmlType: string): string {
  if (essenceOf(xmlType) !== "application/soap+xml") return FAST_INFOSET_TYPE;
  return (
    SOAP_FAST_INFOSET_TYPE + (/;\s*action=("(?:[^"\\]|\\.)*"|[^;]*)/i.exec(xmlType)?.[0] ?? "")
  );
}

interface MediaType {
  readonly essence: string;
  readonly parameters: ReadonlyMap<string, string>;
  readonly weight: number;
}

function partsOf(text: string, part: RegExp): string[] {
  return text.match(part) ?? [];
}

/** RFC 9110 §8.3.1 and §12.4.2. */
function parseMediaType(text: string): MediaType {
  const parameters = new Map<string, string>();
  let weight = 1;
  for (const parameter of partsOf(text, /(?:"(?:[^"\\]|\\.)*"?|[^;"])+/g).slice(1)) {
    const [name, ...rest] = parameter.toLowerCase().split("=");
    const value = rest.join("=").trim().replace(/^"|"$/g, "");
    if (name.trim() === "q") weight = /^[\d.]+$/.test(value) ? Number(value) : 1;
    else if (rest.length > 0) parameters.set(name.trim(), value);
  }
  return { essence: essenceOf(text), parameters, weight };
}

/** The weight of the most specific range that applies. What names no charset is in UTF-8. */
function weightOf({ essence, parameters }: MediaType, ranges: readonly MediaType[]): number {
  const offered = new Map([["charset", "utf-8"], ...parameters]);
  for (const pattern of [essence, essence.replace(/\/.*/, "/*"), "*/*"]) {
    const best = ranges
      .filter((range) => range.essence === pattern)
      .filter((range) =>
        [...range.parameters].every(([name, value]) => offered.get(name) === value),
      )
      .sort((a, b) => b.parameters.size - a.parameters.size)
      .at(0);
    if (best !== undefined) return best.weight;
  }
  return 0;
}

/** Whether a `Content-Type` is one of the two Fast Infoset types. */
export function isFastInfosetType(contentType: HeaderValue): boolean {
  const essence = essenceOf(contentType);
  return essence === FAST_INFOSET_TYPE || essence === SOAP_FAST_INFOSET_TYPE;
}

/**
 * For a server: the `Content-Type` to answer with. It is Fast Infoset if `Accept` names that type
 * and does not rank `xmlType` higher (RFC 9110 §12.5.1). A wildcard is no promise to read it.
 * Send `Vary: Accept` with the answer, or a cache will give it to other clients.
 */
export function negotiateResponseType(accept: HeaderValue, xmlType: string = "text/xml"): string {
  const ranges = partsOf(accept ?? "", /(?:"(?:[^"\\]|\\.)*"?|[^,"])+/g).map(parseMediaType);
  const binary = counterpartOf(xmlType);
  const named = ranges.filter(({ essence }) => !essence.includes("*"));
  const binaryWeight = weightOf(parseMediaType(binary), named);
  const xmlWeight = weightOf(parseMediaType(xmlType), ranges);
  return binaryWeight > 0 && binaryWeight >= xmlWeight ? binary : xmlType;
}

/**
 * For a client, one for each endpoint. As in JAX-WS, it sends XML and offers Fast Infoset, and
 * switches once the server has answered in it. It holds one flag, and does no I/O.
 */
export class ContentNegotiation {
  readonly #xmlType: string;
  #usesFastInfoset: boolean = false;

  constructor(xmlType: string = "text/xml; charset=utf-8") {
    this.#xmlType = xmlType;
  }

  /** Whether the next request's body should be Fast Infoset. */
  get usesFastInfoset(): boolean {
    return this.#usesFastInfoset;
  }

  /** The headers for the next request. */
  get headers(): { accept: string; "content-type": string } {
    const binary = counterpartOf(this.#xmlType);
    return {
      accept: `${essenceOf(binary)}, ${essenceOf(this.#xmlType)}`,
      "content-type": this.#usesFastInfoset ? binary : this.#xmlType,
    };
  }

  /** Takes note of a response. A status of 415, Unsupported Media Type, goes back to XML. */
  observe(contentType: HeaderValue, status?: number): void {
    this.#usesFastInfoset =
      status !== 415 && (this.#usesFastInfoset || isFastInfosetType(contentType));
  }
}
