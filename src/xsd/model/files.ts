/** Where schema documents come from: the caller's own, or the local disk. Nothing is fetched. */
import { localDisk } from "#platform";
import { isBytes } from "../../base/bytes.js";
import { unescaped } from "../../base/strings.js";
import { isBuffer, type XmlBuffer } from "../../buffer/xml-buffer.js";
import { parseXml } from "../../xml/read/parse.js";
import { type Advice, type SchemaFile, type SchemaLoader, SchemaSet } from "./schema-set.js";

/** A schema document or a WSDL, perhaps with the name that errors and relative addresses know it by. */
export type SchemaSource =
  | string
  | Uint8Array
  | XmlBuffer
  | {
      /** It is never opened. */
      readonly systemId: string;
      /** The document itself. */
      readonly text: string | Uint8Array | XmlBuffer;
    };

/** A schema that another includes, redefines or imports. */
export interface SchemaRequest {
  /** Its `schemaLocation`, as written. An import need not have one. */
  readonly systemId: string | undefined;
  /** The name of the schema that asks for it, if that has one. */
  readonly baseId: string | undefined;
  /** For an import, its namespace. */
  readonly namespace: string | undefined;
}

/** Supplies a schema, or gives undefined. */
export type SchemaResolver = (request: SchemaRequest) => SchemaSource | undefined;

function fileOf(source: SchemaSource, name: string | undefined): SchemaFile {
  const isBare = typeof source === "string" || isBytes(source) || isBuffer(source);
  if (!isBare && !("text" in Object(source))) {
    throw new TypeError("A schema is a string, bytes, a buffer or { systemId, text }");
  }
  const text = isBare ? source : source.text;
  const systemId = isBare
    ? ((isBuffer(text) ? text.systemId : undefined) ?? name)
    : source.systemId;
  return {
    systemId,
    buffer: isBuffer(text) ? text : parseXml(text, { systemId, locations: true }),
  };
}

function isAbsolute(address: string): boolean {
  return /^([a-z][\w+.-]+:|[/\\]{2})/i.test(address);
}

/** RFC 3986 §5.2, for names that need not be URLs. */
function joinedAddress(address: string, base: string = ""): string {
  if (isAbsolute(address)) return address;
  const origin = /^[a-z][\w+.-]+:\/\/[^/]*/i.exec(base)?.[0] ?? "";
  const steps = address.startsWith("/")
    ? []
    : base.slice(origin.length).split(/[/\\]/).slice(0, -1);
  for (const step of address.split(/[/\\]/)) {
    if (step === ".." && !["", ".."].includes(steps.at(-1) ?? "")) steps.pop();
    else if (step !== ".") steps.push(step);
  }
  return origin + steps.join("/");
}

export function setOfSources(
  sources: readonly SchemaSource[],
  resolve: SchemaResolver | undefined,
): SchemaSet {
  const files = sources.map((source) => fileOf(source, undefined));
  const known = new Map(files.map((file) => [file.systemId && joinedAddress(file.systemId), file]));
  const load: SchemaLoader = (systemId, namespace, baseId) => {
    const name = systemId === undefined ? undefined : joinedAddress(systemId, baseId);
    let file = name === undefined ? undefined : known.get(name);
    const source = file === undefined ? resolve?.({ systemId, baseId, namespace }) : undefined;
    if (source !== undefined) known.set(name, (file = fileOf(source, name)));
    return file;
  };
  return new SchemaSet(
    files,
    load,
    (address) => `was not supplied: list ${JSON.stringify(address)}, or return it from resolve`,
  );
}

/** `map` gives the path for an address or a namespace, or the folder for the start of an address. */
export function setOfFiles(
  paths: readonly string[],
  map: ReadonlyMap<string, string>,
  advice?: Advice,
): SchemaSet {
  const { fs, path } = localDisk();
  const known = new Map<string, SchemaFile>();
  const read = (given: string): SchemaFile => {
    // A file that is not there is then reported by the name that was given.
    fs.accessSync(given);
    const systemId = path.relative(".", fs.realpathSync(given));
    const file =
      known.get(systemId) ?? fileOf({ systemId, text: fs.readFileSync(given) }, undefined);
    known.set(systemId, file);
    return file;
  };
  const isFile = (name: string): boolean => fs.existsSync(name) && fs.statSync(name).isFile();
  const prefixes = [...map]
    .filter(([key]) => key.endsWith("/"))
    .sort(([a], [b]) => b.length - a.length);
  const inMappedFolder = (address: string): string | undefined =>
    prefixes
      .filter(([prefix]) => address.startsWith(prefix))
      .map(([prefix, folder]) => ({
        folder,
        steps: unescaped(address.slice(prefix.length)).split(/[/\\]/),
      }))
      .filter(({ steps }) => !steps.includes(".."))
      .map(({ folder, steps }) => path.join(folder, ...steps))
      .find(isFile);
  const load: SchemaLoader = (address, namespace, from = "") => {
    const exact = [address, namespace]
      .map((key) => key && map.get(key))
      .filter(Boolean) as string[];
    // A namespace can end in "/" too, and be the very prefix of its schemas' addresses.
    const isFolder = (name: string): boolean => fs.existsSync(name) && !isFile(name);
    const mapped = exact.find((name) => !isFolder(name)) ?? inMappedFolder(address ?? "");
    if (mapped !== undefined) return read(mapped);
    // Neither an address nor a path to another machine is ever opened.
    if (!address || isAbsolute(unescaped(address))) return undefined;
    const found = path.resolve(path.dirname(from), unescaped(address).replaceAll("\\", "/"));
    return isFile(found) ? read(found) : undefined;
  };
  return new SchemaSet(paths.map(read), load, advice);
}
