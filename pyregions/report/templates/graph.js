
// The pane of one function's graph: fitting, zooming, dragging, and opening its tests.

const LEGIBLE = 0.7;
const ZOOM_STEP = 1.25;

class GraphPane {
  constructor(pane) {
    this.pane = pane;
    this.svg = pane.querySelector("svg");
    // The same graph with its tests opened, or closed while that one is shown.
    this.spare = pane.querySelector("template")?.content.querySelector("svg");
    this.fitting = "best";
    if (!this.svg) return;
    pane.before(document.getElementById("tools").content.cloneNode(true));
    this.opener = pane.parentElement.querySelector('[data-tool="o"]');
    this.opener.hidden = !this.spare;
    this.giveStops();
    if ("opened" in pane.dataset) {
      this.toggleTests();
      pane.scrollTo(0, 0);
    }
    new ResizeObserver(() => this.fit()).observe(pane);
    pane.addEventListener("wheel", (event) => {
      if (!event.ctrlKey && !event.metaKey) return;
      event.preventDefault();
      this.zoom(ZOOM_STEP ** Math.max(-1, Math.min(1, -event.deltaY / 50)), event.clientX, event.clientY);
    }, { passive: false });
    pane.addEventListener("pointerdown", () => { this.dragged = 0; });
    pane.addEventListener("pointermove", (event) => {
      if (event.buttons !== 1 || event.pointerType !== "mouse") return;
      this.dragged += Math.abs(event.movementX) + Math.abs(event.movementY);
      pane.scrollBy(-event.movementX, -event.movementY);
    });
    pane.addEventListener("click", (event) => this.dragged > 4 && event.stopPropagation());
  }

  giveStops() {
    for (const [i, shape] of this.svg.querySelectorAll("g[data-lines]").entries()) {
      shape.setAttribute("tabindex", i ? "-1" : "0");
      shape.setAttribute("role", "button");
    }
  }

  // At first the whole graph is fitted, or only its width if that would make the text too small.
  fit() {
    if (!this.svg || !this.pane.clientWidth) return;
    const { width, height } = this.svg.viewBox.baseVal;
    const across = Math.min(1, this.pane.clientWidth / width);
    const whole = Math.min(across, (this.pane.clientHeight - 1) / height);
    const scales = { whole, width: across, best: whole < LEGIBLE ? across : whole };
    this.scale = scales[this.fitting] ?? this.scale;
    this.svg.style.width = `${Math.floor(width * this.scale)}px`;
  }

  // The point under (x, y) stays where it is.
  zoom(factor, x, y) {
    const frame = this.pane.getBoundingClientRect();
    x ??= frame.x + frame.width / 2;
    y ??= frame.y + frame.height / 2;
    const before = this.svg.getBoundingClientRect();
    this.fitting = null;
    this.scale = Math.max(0.02, Math.min(4, this.scale * factor));
    this.fit();
    const after = this.svg.getBoundingClientRect();
    const grown = after.width / before.width;
    this.pane.scrollBy(after.x + (x - before.x) * grown - x, after.y + (y - before.y) * grown - y);
  }

  // The given test, or else the first in view, stays at its height.
  toggleTests(test) {
    if (!this.spare) return;
    const top = this.pane.getBoundingClientRect().top;
    const tests = (svg) => [...svg.querySelectorAll("[data-test]")];
    test ??= tests(this.svg).find((each) => each.getBoundingClientRect().top >= top);
    const y = test?.getBoundingClientRect().top;
    this.svg.replaceWith(this.spare);
    [this.svg, this.spare] = [this.spare, this.svg];
    this.opener.setAttribute("aria-pressed", this.svg.classList.toggle("opened", !this.spare.matches(".opened")));
    this.giveStops();
    this.fit();
    const twin = tests(this.svg).find((each) => each.dataset.test === test?.dataset.test);
    if (twin) this.pane.scrollBy(0, twin.getBoundingClientRect().top - y);
  }

  // Gives whether the key is one of the pane's.
  use(key) {
    if (!this.svg) return false;
    if (key === "+" || key === "=") this.zoom(ZOOM_STEP);
    else if (key === "-") this.zoom(1 / ZOOM_STEP);
    else if (key === "o") this.toggleTests();
    else if (key === "f" || key === "w") {
      this.fitting = key === "f" ? "whole" : "width";
      this.fit();
    } else return false;
    return true;
  }
}
