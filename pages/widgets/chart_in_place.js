// A Plotly chart that is updated where it stands. charts.py says why.

const OUT_OF_VIEW_DELAY = 700; // ms; longer than a tick, so a running curve isn't drawn unseen
const MINOR_DELAY = 200; // ms, in which the main charts are drawn and painted
const ZOOM_DELAY = 180; // ms of stillness, after which the detail is asked for
const STRIP_SLACK = 6; // px below the overview, which a finger may miss it by
const charts = new WeakMap();

// Streamlit calls this again with each new figure, and when the theme changes.
export default function ({ parentElement, data, setStateValue, setTriggerValue }) {
  if (!charts.has(parentElement)) charts.set(parentElement, new Chart(parentElement));
  const chart = charts.get(parentElement);
  chart.send = (zooms, span) => setTriggerValue("gesture", { zooms, span });
  chart.strand = () => setStateValue("stranded", true);
  chart.show(data);
  if (!window.Plotly) {
    borrowPlotly(data.scripts).then(() => chart.schedule(), chart.strand);
  }
  return () => {
    // This also runs for a call that a newer one has overtaken, and the chart must then stay.
    if (parentElement.isConnected) return;
    charts.delete(parentElement);
    chart.remove();
  };
}

// Streamlit's chart module lies beside its main script, and leaves Plotly on the window.
async function borrowPlotly(scripts) {
  const main = document.querySelector("script[type=module][src]").src;
  await Promise.all(scripts.map((name) => import(new URL(name, main))));
  if (!window.Plotly) throw new Error("Plotly isn't exposed.");
}

class Chart {
  constructor(parent) {
    this.plot = parent.appendChild(document.createElement("div"));
    this.plot.setAttribute("role", "figure");
    this.plot.dataset.testid = "stPlotlyChart";
    this.plot.style.cssText = "height: 100%; overflow: hidden";
    this.observers = [
      new IntersectionObserver((entries) => {
        this.inView = entries.at(-1).isIntersecting;
        this.schedule();
      }),
      new ResizeObserver((entries) => {
        this.width = Math.floor(entries.at(-1).contentRect.width);
        this.schedule();
      }),
    ];
    for (const observer of this.observers) observer.observe(this.plot);
  }

  show(data) {
    this.data = data;
    this.plot.setAttribute("aria-label", data.description);
    this.schedule();
  }

  // Only the latest figure is drawn, so a slow machine skips frames instead of falling behind.
  schedule() {
    clearTimeout(this.timer);
    if (!window.Plotly || !this.plot.isConnected) return;
    let delay = 0;
    if (this.drawn && this.data.minor) delay = MINOR_DELAY;
    if (this.drawn && !this.inView) delay = OUT_OF_VIEW_DELAY;
    this.timer = setTimeout(() => this.draw().catch(this.strand), delay);
  }

  async draw() {
    const template = templateFor(this.plot);
    const { traces, layout, config } = this.data;
    const frame = JSON.stringify([this.width, template]) + layout;
    const sameTraces = traces === this.drawn?.traces;
    if (!this.width || (sameTraces && frame === this.drawn.frame)) return;
    this.drawn = { traces, frame };
    const wanted = { ...JSON.parse(layout), template, width: this.width };
    if (this.zooming) wanted.xaxis.range = this.zooming;
    // Plotly would keep a finger from scrolling the page.
    if (matchMedia("(pointer: coarse)").matches) wanted.dragmode = false;
    await window.Plotly.react(
      this.plot,
      sameTraces ? this.plot.data : keepHidden(JSON.parse(traces), this.plot.data ?? []),
      wanted,
      { ...config, doubleClick: false },
    );
    if (this.data.gestures && !this.listening) this.listen();
  }

  listen() {
    this.listening = true;
    this.plot.on("plotly_selected", (event) => {
      if (event?.range) this.send("x2" in event.range, event.range.x2 ?? event.range.x);
    });
    this.plot.on("plotly_deselect", () => this.send(false, null));
    this.plot.on("plotly_doubleclick", () => this.send(false, null));
    this.plot.on("plotly_relayout", (change) => {
      if (!Object.keys(change).some((key) => key.startsWith("xaxis.range"))) return;
      this.zooming = [...this.plot.layout.xaxis.range];
      clearTimeout(this.zoomTimer);
      this.zoomTimer = setTimeout(() => {
        this.send(true, this.zooming);
        this.zooming = null;
      }, ZOOM_DELAY);
    });
    this.plot.addEventListener("wheel", (event) => this.turn(event), { passive: false });
    this.plot.addEventListener("touchstart", (event) => (this.touched = event.touches[0]));
    this.plot.addEventListener("touchend", (event) => this.swipe(event.changedTouches[0]));
  }

  swipe(end) {
    const start = this.touched;
    const [across, down] = [end.screenX - start.screenX, end.screenY - start.screenY];
    if (this.plot.layout.dragmode || Math.abs(across) < 20 + 2 * Math.abs(down)) return;
    const strip = this.plot.querySelector(".nsewdrag[data-subplot^=x2]").getBoundingClientRect();
    const zooms = start.clientY < strip.bottom + STRIP_SLACK;
    const [low, high] = this.plot.layout[zooms ? "xaxis2" : "xaxis"].range;
    this.send(zooms, [start, end].map((touch) => low + this.share(touch) * (high - low)));
  }

  // The top lane. Plotly's order of the lanes depends on what was drawn before.
  panel() {
    return this.plot.querySelector(".nsewdrag[data-subplot=xy]").getBoundingClientRect();
  }

  share(point) {
    const { left, width } = this.panel();
    return Math.max(0, Math.min(1, (point.clientX - left) / width));
  }

  // The plain wheel is left to the page. A pinch on a trackpad comes as Ctrl with the wheel.
  turn(event) {
    const zooms = event.ctrlKey || event.metaKey;
    if (!zooms && !event.shiftKey && Math.abs(event.deltaX) <= Math.abs(event.deltaY)) return;
    event.preventDefault();
    const { xaxis, xaxis2 } = this.plot.layout;
    const [start, stop] = xaxis.range;
    const factor = zooms ? Math.exp(Math.max(-0.5, Math.min(0.5, event.deltaY / 150))) : 1;
    const width = Math.min((stop - start) * factor, xaxis2.range[1]);
    const shift = zooms
      ? this.share(event) * (stop - start - width)
      : ((event.deltaX || event.deltaY) / this.panel().width) * width;
    const first = Math.max(0, Math.min(start + shift, xaxis2.range[1] - width));
    window.Plotly.relayout(this.plot, { "xaxis.range": [first, first + width] });
  }

  remove() {
    clearTimeout(this.timer);
    clearTimeout(this.zoomTimer);
    for (const observer of this.observers) observer.disconnect();
    window.Plotly?.purge(this.plot);
    this.plot.remove();
  }
}

// A curve that was hidden through the legend stays hidden.
function keepHidden(traces, earlier) {
  const entry = (trace) => trace.legendgroup ?? trace.name;
  const hidden = new Set(earlier.filter((trace) => trace.visible === "legendonly").map(entry));
  for (const trace of traces) if (hidden.has(entry(trace))) trace.visible = "legendonly";
  return traces;
}

// The look of Streamlit's own charts, in the page's colors.
function templateFor(element) {
  const style = getComputedStyle(element);
  const theme = (name) => style.getPropertyValue(`--st-${name}`);
  const [text, background] = [theme("text-color"), theme("background-color")];
  const grid = theme("border-color-light");
  const font = { family: theme("font"), color: text, size: 12 };
  const axis = { gridcolor: grid, zerolinecolor: grid, tickcolor: grid, automargin: true };
  return {
    layout: {
      font,
      paper_bgcolor: background,
      plot_bgcolor: background,
      margin: { pad: 8 },
      xaxis: { ...axis, showgrid: false },
      yaxis: axis,
      hoverlabel: { font, bgcolor: background, bordercolor: theme("border-color") },
    },
  };
}
