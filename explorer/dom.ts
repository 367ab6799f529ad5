/** Strings among the children become text, so nothing of a user's is ever read as markup. */
type Child = Node | string;

export function byId<K extends keyof HTMLElementTagNameMap>(
  tag: K,
  id: string,
): HTMLElementTagNameMap[K] {
  const found = document.querySelector<HTMLElementTagNameMap[K]>(`${tag}#${id}`);
  if (!found) throw new Error(`the page has no ${tag} called ${id}`);
  return found;
}

export function element<K extends keyof HTMLElementTagNameMap>(
  tag: K,
  properties: Partial<HTMLElementTagNameMap[K]> = {},
  ...children: Child[]
): HTMLElementTagNameMap[K] {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children);
  return made;
}

export function shape(
  tag: string,
  attributes: Record<string, string | number>,
  ...children: Child[]
): SVGElement {
  const made = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) made.setAttribute(name, String(value));
  made.append(...children);
  return made;
}

/** The first row is the header. */
export function fillTable(
  table: HTMLTableElement,
  [header, ...rows]: readonly (readonly string[])[],
): void {
  const line = ([first, ...rest]: readonly string[]): HTMLElement =>
    element(
      "tr",
      {},
      element("th", { scope: "row" }, first),
      ...rest.map((cell) => element("td", {}, cell)),
    );
  table.replaceChildren(
    element(
      "thead",
      {},
      element("tr", {}, ...header.map((cell) => element("th", { scope: "col" }, cell))),
    ),
    element("tbody", {}, ...rows.map(line)),
  );
}

/** Leaves a list alone if it has these options already, since it may be open. */
export function fillSelect(
  select: HTMLSelectElement,
  options: readonly string[],
  chosen: string,
): void {
  if (
    JSON.stringify(Array.from(select.options, ({ value }) => value)) !== JSON.stringify(options)
  ) {
    select.replaceChildren(...options.map((option) => new Option(option, option)));
  }
  select.value = chosen;
}

export function download(name: string, content: Blob | string): void {
  const href = typeof content === "string" ? content : URL.createObjectURL(content);
  element("a", { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}
