// What part of the drawing a map shows. Maps of one group share a view; any other map is a group of its own.

import { turnedTo } from "./earth.js";

const groups = new Map();
const MARGINS = { geographic: [34, 36], plane: [62, 40] }; // pixels, with room for the scale bar or a plane's axes
const [BUTTONS, NARROW] = [20, 400]; // more pixels on the right, so that the buttons hide no site, if there is room
const LEAST_SPAN = { geographic: 0.004, plane: 1 };

export class Camera {
  x = 0;
  y = 0;
  /** Pixels to a drawing unit. */
  pixels = 1;
  width = 0;
  height = 0;

  constructor(onChange) {
    this.onChange = onChange;
  }

  /** Keeps the user's view while the sites stay the same, also after the map has been off the page. */
  use(frame, name) {
    const kind = frame.geographic ? "geographic" : "plane";
    const id = `${kind} ${name}`;
    if (!groups.has(id)) groups.set(id, { members: new Set(), view: null, seenSites: [] });
    const group = groups.get(id);
    const sites = String([frame.sites, frame.origin, frame.scale]);
    const joining = group !== this.group && group.members.size > 0;
    if (group !== this.group) this.leave();
    if (joining) group.seenSites.push(sites);
    else if (!group.seenSites.includes(sites)) group.view = null;
    Object.assign(this, { frame, kind, group, sites });
    group.members.add(this);
    this.#share();
  }

  leave() {
    this.group?.members.delete(this);
  }

  resize(width, height) {
    Object.assign(this, { width, height });
    if (this.group) this.#share();
  }

  moveTo(x, y, pixels) {
    const [least, most] = this.limits;
    const [west, , east] = this.frame.sites;
    const within = (value, middle, reach) => Math.max(middle - reach, Math.min(value, middle + reach));
    const centre = this.frame.geographic ? [within(x, (west + east) / 2, 200), within(y, 0, 180)] : [x, y];
    this.group.view = {
      centre: this.#given(centre),
      pixels: Math.max(least, Math.min(pixels, most)) * this.frame.scale,
    };
    this.group.seenSites = [...this.group.members].map((member) => member.sites);
    this.#share();
  }

  zoomBy(factor) {
    this.moveTo(this.x, this.y, this.pixels * factor);
  }

  reset() {
    this.group.view = null;
    this.#share();
  }

  /** The fewest and the most pixels to a drawing unit. */
  get limits() {
    return this.frame.geographic ? [Math.min(this.width / 500, this.pixels), 1e6] : [Math.min(0.2, this.pixels), 1e5];
  }

  /** West, south, east and north. */
  get bounds() {
    return [...this.toDrawing(0, this.height), ...this.toDrawing(this.width, 0)];
  }

  toScreen(x, y) {
    return [(x - this.x) * this.pixels + this.width / 2, (this.y - y) * this.pixels + this.height / 2];
  }

  toDrawing(left, top) {
    return [this.x + (left - this.width / 2) / this.pixels, this.y - (top - this.height / 2) / this.pixels];
  }

  sees(left, top, margin = 0) {
    return left >= -margin && top >= -margin && left <= this.width + margin && top <= this.height + margin;
  }

  #share() {
    for (const member of this.group.members) member.#follow();
  }

  #follow() {
    const { view } = this.group;
    const [x, y, pixels] = view ? [...this.#drawn(view.centre), view.pixels / this.frame.scale] : this.#fitted();
    Object.assign(this, { x, y, pixels });
    this.onChange();
  }

  /** The view that holds everything on every map of the group. */
  #fitted() {
    const [xs, ys] = [[], []];
    for (const member of this.group.members) {
      const [west, south, east, north] = member.frame.bounds;
      const [x, y] = this.#drawn(member.#given([(west + east) / 2, (south + north) / 2]));
      const half = this.frame.scale / member.frame.scale / 2;
      xs.push(x - (east - west) * half, x + (east - west) * half);
      ys.push(y - (north - south) * half, y + (north - south) * half);
    }
    const aside = this.width > NARROW ? BUTTONS : 0;
    const sides = [
      [xs, this.width],
      [ys, this.height],
    ].map(([values, size], axis) => {
      const [low, high] = [Math.min(...values), Math.max(...values)];
      const room = Math.max(size - 2 * Math.min(MARGINS[this.kind][axis], size / 8) - (axis ? 0 : aside), 1);
      return { middle: (low + high) / 2, pixels: room / Math.max(high - low, LEAST_SPAN[this.kind]) };
    });
    const pixels = Math.min(sides[0].pixels, sides[1].pixels);
    return [sides[0].middle + aside / 2 / pixels, sides[1].middle, pixels];
  }

  #given(point) {
    return point.map((value, axis) => value / this.frame.scale + this.frame.origin[axis]);
  }

  #drawn(point) {
    const { origin, scale, geographic, sites } = this.frame;
    const [x, y] = point.map((value, axis) => (value - origin[axis]) * scale);
    const middle = (sites[0] + sites[2]) / 2;
    return [geographic && Math.abs(x - middle) > 201 ? turnedTo(middle, x) : x, y];
  }
}
