// Elements are built from nodes and never from markup, so that users' text stays text.

export function html(tag, attributes = {}, ...children) {
  return filled(document.createElement(tag), attributes, children);
}

export function svg(tag, attributes = {}, ...children) {
  return filled(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);
}

export function iconButton(label, path, onClick) {
  const icon = svg("svg", { viewBox: "0 0 20 20", "aria-hidden": true }, svg("path", { d: path }));
  const button = html("button", { type: "button", title: label, "aria-label": label }, icon);
  button.addEventListener("click", onClick);
  return button;
}

/** A blank 2D context of the camera's size, in CSS pixels. */
export function cleared(canvas, { width, height }) {
  const [across, down] = [width, height].map((size) => Math.round(size * devicePixelRatio));
  if (canvas.width !== across || canvas.height !== down) Object.assign(canvas, { width: across, height: down });
  const context = canvas.getContext("2d");
  context.setTransform(devicePixelRatio, 0, 0, devicePixelRatio, 0, 0);
  context.clearRect(0, 0, width, height);
  context.lineJoin = "round";
  return context;
}

function filled(element, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
  element.append(...children.filter(Boolean));
  return element;
}
