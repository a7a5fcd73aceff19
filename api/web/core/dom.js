// Builds elements. A string always becomes a text node, so users' text can never become markup.

const SVG = "http://www.w3.org/2000/svg";

/** h("a", { href: "/", class: "back" }, "Home"). The attributes may be left out. */
export function h(tag, ...parts) {
  return build(document.createElement(tag), parts);
}

export function svg(tag, ...parts) {
  return build(document.createElementNS(SVG, tag), parts);
}

/** Replace an element's children. Arrays are flattened; null, undefined and false are dropped. */
export function fill(element, ...children) {
  const fragment = document.createDocumentFragment();
  for (const child of children.flat(Infinity)) {
    if (child != null && child !== false && child !== "") fragment.append(child);
  }
  element.replaceChildren(fragment);
  return element;
}

/** As `fill`, and a keyboard user keeps their place if the same control is there again. */
export function refill(element, ...children) {
  const focused = element.contains(document.activeElement) && document.activeElement;
  fill(element, children);
  if (!focused || focused === element) return;
  const identity = (control) => control.getAttribute("name") ?? control.textContent;
  [...element.querySelectorAll(focused.localName)]
    .find((control) => identity(control) === identity(focused))
    ?.focus({ preventScroll: true });
}

function build(element, parts) {
  const attributes = parts[0]?.constructor === Object ? parts.shift() : {};
  for (const [name, value] of Object.entries(attributes)) {
    if (value == null || value === false) continue;
    if (name.startsWith("on")) element.addEventListener(name.slice(2), value);
    else if (name === "class") element.setAttribute(name, [value].flat().filter(Boolean).join(" "));
    else if (name === "style") setStyle(element, value);
    else if (name === "href") element.setAttribute(name, safeAddress(value));
    else element.setAttribute(name, value === true && !name.startsWith("aria-") ? "" : value);
  }
  return fill(element, parts);
}

// The Content-Security-Policy forbids the style attribute, but not the style object.
function setStyle(element, properties) {
  for (const [name, value] of Object.entries(properties)) element.style.setProperty(name, value);
}

function safeAddress(address) {
  return /^(\/|\?|#|https?:|mailto:)/i.test(address) ? address : "#";
}
