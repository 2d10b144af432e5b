// Which part of the sheet a map shows, and dragging and zooming it.

const DRAG_PX = 5;
const MARGIN_PX = 34;
const PX_PER_KM = { least: 0.05, most: 2000 };

export class Viewport {
  #element;
  #onChange;
  #framed = null; // until the user moves the map, it keeps these points in sight as it is resized
  centre = [0, 0];
  scale = 1; // px per km

  constructor(element, { onChange, onClick }) {
    this.#element = element;
    this.#onChange = onChange;
    new ResizeObserver(() => (this.#framed ? this.frame(this.#framed) : onChange())).observe(element);
    element.onwheel = (event) => {
      event.preventDefault();
      this.zoom(event.deltaY < 0 ? 1.25 : 0.8, this.#pixelOf(event));
    };
    let press = null;
    element.onpointerdown = (event) => {
      if (event.button !== 0) return;
      press = { pixel: this.#pixelOf(event), centre: this.centre, target: event.target };
      element.setPointerCapture(event.pointerId);
    };
    element.onpointermove = (event) => {
      if (!press) return;
      const moved = this.#pixelOf(event).map((value, axis) => value - press.pixel[axis]);
      press.isDrag ||= Math.hypot(...moved) > DRAG_PX;
      if (press.isDrag) this.#move(press.centre.map((km, axis) => km - moved[axis] / this.scale));
    };
    element.onpointerup = () => {
      if (press && !press.isDrag) onClick(this.point(press.pixel), press.target);
      press = null;
    };
    element.onpointercancel = () => (press = null);
  }

  get size() {
    const { width, height } = this.#element.getBoundingClientRect();
    return [width, height];
  }

  // A function from points to pixels, good until the view changes.
  get toPixel() {
    const { size, centre, scale } = this;
    return (point) => point.map((km, axis) => size[axis] / 2 + (km - centre[axis]) * scale);
  }

  point(pixel) {
    return this.size.map((px, axis) => this.centre[axis] + (pixel[axis] - px / 2) / this.scale);
  }

  frame(points) {
    const [low, high] = [Math.min, Math.max].map((pick) =>
      [0, 1].map((axis) => points.map((point) => point[axis]).reduce((a, b) => pick(a, b))),
    );
    const fits = this.size.map((px, axis) => (px - 2 * MARGIN_PX) / (high[axis] - low[axis]));
    this.#move([0, 1].map((axis) => (low[axis] + high[axis]) / 2), Math.min(...fits));
    this.#framed = points;
  }

  zoom(factor, pixel = this.size.map((px) => px / 2)) {
    const [fixed, scale] = [this.point(pixel), bounded(this.scale * factor)];
    const ratio = this.scale / scale;
    this.#move(fixed.map((km, axis) => km + (this.centre[axis] - km) * ratio), scale);
  }

  #move(centre, scale = this.scale) {
    [this.centre, this.scale, this.#framed] = [centre, bounded(scale), null];
    this.#onChange();
  }

  #pixelOf(event) {
    const { left, top } = this.#element.getBoundingClientRect();
    return [event.clientX - left, event.clientY - top];
  }
}

const bounded = (scale) => Math.min(Math.max(scale, PX_PER_KM.least), PX_PER_KM.most);
