// Elements are built from text nodes and never from markup, so that a user's words stay words.

export type Child = Node | string | false | undefined;
type Attributes = Record<string, string | number | undefined>;

export const SVG = "http://www.w3.org/2000/svg";

/** Makes elements of a browser's document or of linkedom's. */
export function builder(document: Document, namespace?: typeof SVG) {
  return (tag: string, attributes: Attributes = {}, ...children: (Child | Child[])[]): Element => {
    const element = namespace ? document.createElementNS(namespace, tag) : document.createElement(tag);
    for (const [name, value] of Object.entries(attributes)) {
      if (value !== undefined) element.setAttribute(name, String(value));
    }
    for (const child of children.flat()) if (child) element.append(child);
    return element;
  };
}

export function bulleted(document: Document, className: string, items: readonly (Child | Child[])[]): Element {
  const html = builder(document);
  const lines = items.map((item) => html("li", {}, item));
  return html("ul", { class: className }, lines);
}
