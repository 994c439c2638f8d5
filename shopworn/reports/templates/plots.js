// Figures whose traces and layout come ready from plots.py. They fit the page's width, on screen and on paper.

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
    const { traces, layout, spans = {} } = this.spec, columns = layout.grid?.columns ?? 1;
    const width = (this.width = (!this.printing && this.plot.clientWidth) || PAPER_WIDTH);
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
    this.printing = false;
    this.draw();
  }
}
