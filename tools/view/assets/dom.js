// Making elements. Text only ever becomes a text node, so an id cannot become markup.

/** @typedef {Node | string | false | undefined} Child */

/** The most rows of one list that are drawn. */
const ROWS = 300;

/**
 * @param {string} name A tag and any classes, such as `td.number`.
 * @param {Child[]} children
 */
export function make(name, ...children) {
  const [tag, ...classes] = name.split(".");
  const element = document.createElement(tag);
  element.className = classes.join(" ");
  element.append(...children.filter((child) => child !== false && child !== undefined));
  return element;
}

/** @param {string} id */
export function byId(id) {
  const element = document.getElementById(id);
  if (!element) throw new Error(`the page has no #${id}`);
  return element;
}

/** @param {string} id */
export const inputById = (id) => /** @type {HTMLInputElement} */ (byId(id));

/**
 * @param {string} text
 * @param {() => void} act
 * @param {string} name
 */
export function link(text, act, name = "button.link") {
  const button = make(name, text);
  button.onclick = (event) => {
    event.stopPropagation();
    act();
  };
  return button;
}

/**
 * @param {string[]} heads Those that start with a space head numbers.
 * @param {HTMLElement[]} rows
 */
export function table(heads, rows) {
  const cells = heads.map((head) => make(head.startsWith(" ") ? "th.number" : "th", head.trim()));
  return make("table", make("thead", make("tr", ...cells)), make("tbody", ...rows));
}

/**
 * Draws the start of a list, and says how much is left.
 * @template T
 * @param {T[]} items
 * @param {(item: T, at: number) => HTMLElement} draw
 * @param {(drawn: HTMLElement[]) => HTMLElement} wrap
 * @param {number} count How many there are, if the server has sent only the first.
 */
export function abridged(items, draw, wrap, count = items.length) {
  const shown = items.slice(0, ROWS);
  const rest =
    count > shown.length && `and ${count - shown.length} more; tapebook explain --json has all`;
  return make("div", wrap(shown.map(draw)), rest && make("p.faint", rest));
}

/**
 * Scrolls `pane`, and nothing around it, so that `element` is in its middle.
 * @param {HTMLElement} pane
 * @param {HTMLElement} element
 */
export function centre(pane, element) {
  pane.scrollTop = element.offsetTop + (element.offsetHeight - pane.clientHeight) / 2;
}

/**
 * @param {string} id
 * @param {boolean} isPressed
 */
export function press(id, isPressed) {
  byId(id).setAttribute("aria-pressed", String(isPressed));
}

/** @param {unknown} [problem] What to tell the user, or nothing to clear the message. */
export function tell(problem) {
  const text = problem instanceof Error ? problem.message : String(problem ?? "");
  Object.assign(byId("message"), { textContent: text.replace(/^the/, "The"), hidden: !text });
}
