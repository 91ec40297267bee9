// A Plotly chart that is updated where it stands. charts.py says why.

const OUT_OF_VIEW_DELAY = 700; // ms; longer than a tick, so a running curve isn't drawn unseen
const charts = new WeakMap();

// Streamlit calls this again with each new figure, and when the theme changes.
export default function ({ parentElement, data }) {
  if (!charts.has(parentElement)) charts.set(parentElement, new Chart(parentElement));
  const chart = charts.get(parentElement);
  chart.show(data);
  return () => {
    charts.delete(parentElement);
    chart.remove();
  };
}

class Chart {
  constructor(parent) {
    this.plot = parent.appendChild(document.createElement("div"));
    this.plot.role = "figure";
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
    this.plot.ariaLabel = data.description;
    this.schedule();
  }

  // Only the latest figure is drawn, so a slow machine skips frames instead of falling behind.
  schedule() {
    clearTimeout(this.timer);
    const wait = this.inView || !this.drawn ? 0 : OUT_OF_VIEW_DELAY;
    this.timer = setTimeout(() => this.draw(), wait);
  }

  draw() {
    const template = templateFor(this.plot);
    const { traces, layout, config } = this.data;
    const frame = JSON.stringify([this.width, template]) + layout;
    const sameTraces = traces === this.drawn?.traces;
    if (!this.width || (sameTraces && frame === this.drawn.frame)) return;
    this.drawn = { traces, frame };
    window.Plotly.react(
      this.plot,
      sameTraces ? this.plot.data : JSON.parse(traces), // Plotly skips arrays that it knows
      // With a constant uirevision, a curve hidden through the legend stays hidden.
      { ...JSON.parse(layout), template, width: this.width, uirevision: "kept" },
      config,
    );
  }

  remove() {
    clearTimeout(this.timer);
    for (const observer of this.observers) observer.disconnect();
    window.Plotly.purge(this.plot);
    this.plot.remove();
  }
}

// The look of Streamlit's own charts, in the page's colors.
function templateFor(element) {
  const style = getComputedStyle(element);
  const theme = (name) => style.getPropertyValue(`--st-${name}`);
  const [text, background] = [theme("text-color"), theme("background-color")];
  const grid = theme("border-color-light");
  const font = { family: theme("font"), color: text, size: 12 };
  return {
    layout: {
      font,
      paper_bgcolor: background,
      plot_bgcolor: background,
      margin: { pad: 8 },
      xaxis: { showgrid: false, gridcolor: grid, zerolinecolor: grid, automargin: true },
      yaxis: { gridcolor: grid, zerolinecolor: grid, automargin: true },
      hoverlabel: { font, bgcolor: background, bordercolor: theme("border-color") },
    },
  };
}
