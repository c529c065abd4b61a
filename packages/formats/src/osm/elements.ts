export type Tags = Record<string, string | undefined>;

export interface OsmNode {
  type: 'node';
  id: number;
  lon: number;
  lat: number;
  tags?: Tags;
}

export interface OsmWay {
  type: 'way';
  id: number;
  refs: number[];
  tags?: Tags;
}

export type OsmElement = OsmNode | OsmWay;

/** One pass over a file, which visits its nodes or its ways. */
export type Scan = <Type extends OsmElement['type']>(
  type: Type,
  visit: (element: Extract<OsmElement, { type: Type }>) => void,
) => Promise<void>;
