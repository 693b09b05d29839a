// What the page fetches from the app's own server, each thing once for all of its maps.

const MOST_FILES = 48;
const files = new Map();
let deck;

/** The deck.gl library. */
export function loadDeck(url) {
  deck ??= new Promise((resolve, reject) => {
    const script = Object.assign(document.createElement("script"), { src: url });
    script.onload = () => resolve(globalThis.deck);
    script.onerror = () => {
      deck = undefined;
      reject(new Error("deck.gl did not load"));
    };
    document.head.append(script);
  });
  return deck;
}

/** A JSON file, after `prepare`. The same address gives the very same object. */
export function loadJson(url, prepare = (content) => content) {
  const file = files.get(url) ?? fetchJson(url).then(prepare);
  files.delete(url);
  files.set(url, file);
  file.catch(() => files.delete(url));
  if (files.size > MOST_FILES) files.delete(files.keys().next().value);
  return file;
}

/** The data of a map, with every `{file: path}` in it replaced by the file's content. */
export async function withFiles(value, server) {
  if (value === null || typeof value !== "object") return value;
  if (Array.isArray(value)) {
    return typeof value[0] === "object" ? Promise.all(value.map((item) => withFiles(item, server))) : value;
  }
  if (typeof value.file === "string") return loadJson(server(value.file));
  const entries = Object.entries(value).map(async ([name, item]) => [name, await withFiles(item, server)]);
  return Object.fromEntries(await Promise.all(entries));
}

async function fetchJson(url) {
  // Streamlit drops a run's files when a click cuts the run short, and serves them again once the next one gets there.
  for (let pause = 200; ; pause *= 2) {
    const response = await fetch(url);
    if (response.ok) return response.json();
    if (response.status !== 404 || pause > 30_000) throw new Error(`the server answered ${response.status}`);
    await new Promise((resolve) => setTimeout(resolve, pause));
  }
}
