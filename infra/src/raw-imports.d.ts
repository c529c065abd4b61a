/** A file's text. Vitest knows this suffix; the build has a loader for each ending that is imported this way. */
declare module '*?raw' {
  const text: string;
  export default text;
}
