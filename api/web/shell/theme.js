import { select } from "../ui/fields.js";

const THEMES = [["", "Theme: automatic"], ["light", "Theme: light"], ["dark", "Theme: dark"]];

document.documentElement.dataset.theme = localStorage.getItem("theme") ?? "";

export function themeChoice() {
  const onchange = ({ target }) => {
    document.documentElement.dataset.theme = target.value;
    localStorage.setItem("theme", target.value);
  };
  return select(THEMES, document.documentElement.dataset.theme, { name: "theme", "aria-label": "Theme", onchange });
}
