// Where the user picks the columns that colour the candidates, size them and fill the tooltip.

import { html, iconButton } from "./dom.js";

const ICON = "M3 6h7m4 0h3M3 14h3m4 0h7M10 6a2 2 0 1 0 4 0a2 2 0 1 0-4 0M6 14a2 2 0 1 0 4 0a2 2 0 1 0-4 0";

export class StylePanel {
  element = html("div", { class: "panel", role: "group", "aria-label": "Map style", hidden: "" });
  button = iconButton("Colour, size and labels", ICON, () => this.open(this.element.hidden));

  constructor(onChange) {
    this.onChange = onChange;
    this.element.addEventListener("keydown", ({ key }) => key === "Escape" && this.open(false));
    this.open(false);
  }

  /** An open panel keeps what the user has entered, as the server's answer may be a click behind. */
  show(look) {
    const sameColumns = look && String(look.columns) === String(this.look?.columns);
    if (sameColumns && !this.element.hidden) return;
    this.look = look;
    this.button.hidden = !look;
    this.open(false);
  }

  open(opened) {
    this.element.hidden = !opened;
    this.button.setAttribute("aria-expanded", opened);
    this.element.replaceChildren(...(opened ? this.#fields() : []));
  }

  #fields() {
    const { columns, details, labels, mostDetails } = this.look;
    const told = columns.map((column) => checkbox(details.includes(column)));
    const limit = () => {
      const full = told.filter((box) => box.checked).length >= mostDetails;
      for (const box of told) box.disabled = full && !box.checked;
    };
    limit();
    const list = html("div", { class: "columns" }, ...told.map((box, i) => html("label", {}, box, columns[i])));
    list.addEventListener("change", () => {
      limit();
      this.#change({ details: columns.filter((_, i) => told[i].checked) });
    });
    const names = checkbox(labels);
    names.addEventListener("change", () => this.#change({ labels: names.checked }));
    return [
      this.#choice("Colour candidates by", "colour_by"),
      this.#choice("Size candidates by", "size_by"),
      html("label", {}, names, "Name the chosen sites"),
      html("fieldset", {}, html("legend", {}, "In the tooltip"), list),
    ];
  }

  #choice(label, name) {
    const choices = [null, ...this.look.columns];
    const select = html("select", { "aria-label": label }, ...choices.map((column) => new Option(column ?? "Nothing")));
    select.selectedIndex = choices.indexOf(this.look[name]);
    select.addEventListener("change", () => this.#change({ [name]: choices[select.selectedIndex] }));
    return html("label", { class: "choice" }, label, select);
  }

  #change(part) {
    this.look = { ...this.look, ...part };
    const { colour_by, size_by, details, labels } = this.look;
    this.onChange({ colour_by, size_by, details, labels });
  }
}

function checkbox(checked) {
  return Object.assign(html("input", { type: "checkbox" }), { checked });
}
