// Which part of the design the panes show. They share one camera, so two dies pan together.

/** @import {Area, Xy} from "./types.js" */

/** How far the view may zoom in and out from its first window. */
const ZOOM_RANGE = [1e-4, 1e6];

export class Camera {
  /** @param {Area} home */
  constructor(home) {
    this.home = home;
    /** The point of the design in the middle of a pane. */
    this.x = 0;
    this.y = 0;
    /** Pixels in one unit of the design. */
    this.zoom = 1;
    /** The size of a pane. */
    this.width = 1;
    this.height = 1;
    /** Whether the view is still the first one, which follows the size of the window. */
    this.atHome = true;
  }

  /**
   * @param {Xy} point
   * @returns {Xy}
   */
  toPixel([x, y]) {
    return [this.width / 2 + (x - this.x) * this.zoom, this.height / 2 - (y - this.y) * this.zoom];
  }

  /**
   * @param {Xy} pixel
   * @returns {Xy}
   */
  toPoint([x, y]) {
    return [this.x + (x - this.width / 2) / this.zoom, this.y - (y - this.height / 2) / this.zoom];
  }

  /**
   * The left, top, width and height of an area in pixels, cut to a little more than the pane.
   * @param {Area} area
   * @returns {[number, number, number, number]}
   */
  toBox({ x1, y1, x2, y2 }) {
    /** @param {Xy} point */
    const near = (point) => {
      const [x, y] = this.toPixel(point);
      return [
        Math.min(Math.max(x, -20), this.width + 20),
        Math.min(Math.max(y, -20), this.height + 20),
      ];
    };
    const [[left, top], [right, bottom]] = [near([x1, y2]), near([x2, y1])];
    return [left, top, right - left, bottom - top];
  }

  /** @param {Area} area */
  zoomToFit({ x1, y1, x2, y2 }) {
    return Math.min(this.width / (x2 - x1), this.height / (y2 - y1));
  }

  goHome() {
    this.centreOn(this.home, this.zoomToFit(this.home));
    this.atHome = true;
  }

  /**
   * Shows an area with its surroundings.
   * @param {Area} area
   */
  visit(area) {
    const whole = this.zoomToFit(this.home);
    const close = this.zoomToFit(area) / 7;
    this.centreOn(area, Number.isFinite(close) ? Math.max(close, whole) : 2 * whole);
  }

  /** @param {Area} area @param {number} zoom */
  centreOn({ x1, y1, x2, y2 }, zoom) {
    Object.assign(this, { x: (x1 + x2) / 2, y: (y1 + y2) / 2, zoom, atHome: false });
  }

  /** @param {number} width @param {number} height */
  resize(width, height) {
    Object.assign(this, { width: Math.max(width, 1), height: Math.max(height, 1) });
    if (this.atHome) this.goHome();
  }

  /** @param {Xy} pixels */
  pan([right, down]) {
    this.x -= right / this.zoom;
    this.y += down / this.zoom;
    this.atHome = false;
  }

  /**
   * Zooms, keeping the point under `pixel` where it is.
   * @param {Xy} pixel
   * @param {number} factor
   */
  zoomAt(pixel, factor) {
    const point = this.toPoint(pixel);
    const [least, most] = ZOOM_RANGE.map((range) => range * this.zoomToFit(this.home));
    this.zoom = Math.min(Math.max(this.zoom * factor, least), most);
    const [x, y] = this.toPixel(point);
    this.pan([pixel[0] - x, pixel[1] - y]);
  }
}
