// Light and dark.

const root = document.documentElement;

/** @param {string} name One of the colours in theme.css. */
export const colour = (name) => getComputedStyle(root).getPropertyValue(`--${name}`).trim();

export const FONT = "11px Inter, system-ui, sans-serif";

/** @returns {import("uplot").Axis} What the axes of both charts share. */
export const axisStyle = () => ({
  font: FONT,
  stroke: () => colour("faint"),
  grid: { stroke: () => `${colour("line")}80`, width: 1 },
  ticks: { show: false },
});

/**
 * Applies the user's choice, or else the system's.
 * @param {string | undefined} choice
 */
export function applyTheme(choice) {
  root.dataset.theme =
    choice ?? (matchMedia("(prefers-color-scheme: dark)").matches ? "dark" : "light");
}

export const otherTheme = () => (root.dataset.theme === "dark" ? "light" : "dark");
