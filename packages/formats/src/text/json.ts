const ID_KEYS = new Set(['origin', 'destination', 'id', 'card', 'stop']);
/** The shortest integer that a double cannot hold has 16 digits. */
const LONG_INTEGER = /:\s*-?\d{16}/;
/** Matches every string, so that text inside one is never taken for a key, and any integer that follows as its value. */
const STRING_AND_INTEGER = /("[^"\\]*(?:\\.[^"\\]*)*")(?:\s*:\s*(-?\d+)(?![\d.eE]))?/g;

/** `JSON.parse`, except that an id too long for a double becomes its digits as text. */
export function parseJsonKeepingIds(text: string): unknown {
  // Parsing first keeps error positions true to the input, and lets the pattern below rely on valid JSON.
  const parsed = JSON.parse(text);
  if (!LONG_INTEGER.test(text)) return parsed;
  const quoted = text.replace(STRING_AND_INTEGER, (match, key: string, digits: string | undefined) => {
    const losesDigits = digits !== undefined && !Number.isSafeInteger(Number(digits));
    return losesDigits && ID_KEYS.has(JSON.parse(key)) ? `${key}:"${digits}"` : match;
  });
  return quoted === text ? parsed : JSON.parse(quoted);
}
