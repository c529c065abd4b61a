const ARRAY_TYPES = { Int32Array, Float64Array, Uint8Array };
type ArrayName = keyof typeof ARRAY_TYPES;

/** Stands in the JSON for a typed array, which follows as raw bytes. */
interface ArrayStub {
  $array: ArrayName;
  offset: number;
  length: number;
}

const HEADER_BYTES = 8;
const aligned = (bytes: number): number => Math.ceil(bytes / 8) * 8;

/** One buffer for a tree of plain values and typed arrays: the JSON's length, the JSON, then the arrays. */
export function packBundle(tree: unknown): Uint8Array {
  const arrays: { bytes: Uint8Array; offset: number }[] = [];
  let arrayBytes = 0;
  const text = JSON.stringify(tree, (_, value) => {
    if (!ArrayBuffer.isView(value)) return value;
    const { length } = value as Uint8Array;
    const stub: ArrayStub = { $array: value.constructor.name as ArrayName, offset: arrayBytes, length };
    arrays.push({ bytes: new Uint8Array(value.buffer, value.byteOffset, value.byteLength), offset: arrayBytes });
    arrayBytes += aligned(value.byteLength);
    return stub;
  });
  const json = new TextEncoder().encode(text);
  const arraysStart = HEADER_BYTES + aligned(json.length);
  const bundle = new Uint8Array(arraysStart + arrayBytes);
  new DataView(bundle.buffer).setUint32(0, json.length, true);
  bundle.set(json, HEADER_BYTES);
  for (const { bytes, offset } of arrays) bundle.set(bytes, arraysStart + offset);
  return bundle;
}

/** The arrays of the result are views of `packed` wherever it is aligned for them. */
export function unpackBundle(packed: Uint8Array): unknown {
  const bundle = packed.byteOffset % 8 === 0 ? packed : new Uint8Array(packed);
  const jsonBytes = new DataView(bundle.buffer, bundle.byteOffset).getUint32(0, true);
  const arraysStart = bundle.byteOffset + HEADER_BYTES + aligned(jsonBytes);
  const revive = (value: unknown): unknown => {
    if (typeof value !== 'object' || value === null) return value;
    if ('$array' in value) {
      const { $array, offset, length } = value as ArrayStub;
      return new ARRAY_TYPES[$array](bundle.buffer as ArrayBuffer, arraysStart + offset, length);
    }
    if (Array.isArray(value)) return value.map(revive);
    return Object.fromEntries(Object.entries(value).map(([name, member]) => [name, revive(member)]));
  };
  return revive(JSON.parse(new TextDecoder().decode(bundle.subarray(HEADER_BYTES, HEADER_BYTES + jsonBytes))));
}
