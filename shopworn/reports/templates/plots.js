// Figures whose traces and layout come ready from plots.py. They fit the page's width, on screen and on paper.

const NARROW = 560, LINE = 14, PANEL = 150;

// For a phone: panels one under another, and long names of rows on several lines.
function narrowed(layout) {
  if (layout.grid) {
    const rows = Object.keys(layout).filter((key) => key.startsWith("yaxis")).length;
    return { ...layout, height: 90 + PANEL * rows, grid: { ...layout.grid, rows, columns: 1, ygap: 0.45 } };
  }
  const names = layout.yaxis?.ticktext?.map((name) => String(name).match(/\S.{0,19}(?=\s|$)|\S+/g) ?? []);
  if (!names) return layout;
  const more = LINE * (Math.max(1, ...names.map((lines) => lines.length)) - 1) * names.length;
  return { ...layout, height: layout.height + more, yaxis: { ...layout.yaxis, ticktext: names.map((lines) => lines.join("<br>")) } };
}

class Plot {
  constructor(figure) {
    this.spec = JSON.parse(figure.querySelector("script").textContent);
    this.plot = element("div");
    figure.querySelector("figcaption").before(this.plot);
  }

  async start() {
    await this.draw();
    new ResizeObserver(() => this.printing || this.plot.clientWidth === this.width || this.draw()).observe(this.plot);
  }

  draw() {
    const width = (this.width = (!this.printing && this.plot.clientWidth) || PAPER_WIDTH);
    const { traces, spans = {} } = this.spec, layout = width < NARROW ? narrowed(this.spec.layout) : this.spec.layout;
    const columns = layout.grid?.columns ?? 1;
    const axis = { automargin: true, fixedrange: true, exponentformat: "none", separatethousands: true, showline: true, zeroline: false };
    const drawn = {
      ...structuredClone(layout), width, font: FONT, barmode: "overlay", margin: { l: 50, r: 20, t: 50, b: 55 },
      legend: { orientation: "h", x: 0.5, xanchor: "center", yref: "container", y: 1, yanchor: "top" },
      template: { layout: { xaxis: { ...axis, tickangle: 0, ticks: "outside" }, yaxis: axis } },
    };
    Object.entries(spans).forEach(([name, range], index, all) => {
      const { title, ticks } = shopTime(this.spec).axis(range, width / columns / 100);
      drawn[name] = { range: [...range], ...ticks, title: { text: index >= all.length - columns ? plain(title) : "" } };
    });
    return Plotly.react(this.plot, traces, drawn, { ...CONFIG, scrollZoom: false });
  }

  print() {
    this.printing = true;
    this.draw();
  }

  clearPaper() {
    if (!this.printing) return;
    this.printing = false;
    this.draw();
  }
}
