// The charts of a page: their views, zoom, picked job and printing.

const PAPER_WIDTH = 690;
const CONFIG = {
  displayModeBar: false, showTips: false, typesetMath: false, showAxisRangeEntryBoxes: false,
  scrollZoom: true, doubleClick: false,
};

// The job that the text names, or -1. "29" finds J29 or "Order 0029", and any other part of a name will do if no
// other name has it.
function jobNamed(jobs, text) {
  const wanted = text.trim().toLowerCase(), digits = (figure) => figure.replace(/^0+(?=\d)/, "");
  const tests = [
    (name) => name === text,
    (name) => name.toLowerCase() === wanted,
    (name) => name.match(/\d+/g)?.map(digits).includes(digits(wanted)),
    (name) => name.toLowerCase().includes(wanted),
  ];
  const matches = tests.map((test) => [...jobs.keys()].filter((job) => wanted && test(jobs[job].name)));
  const [job, ...others] = matches.find((found) => found.length) ?? [-1];
  return others.length ? -1 : job;
}

class Gantt {
  constructor(figure) {
    const data = (this.data = JSON.parse(figure.querySelector("script").textContent));
    data.time = shopTime(data);
    data.views = data.views.map((view) => ("like" in view ? { ...data.views[view.like], ...view } : view));
    this.whole = { x: data.span, y: [data.machines.length - 0.5, -0.5] };
    this.state = { ...this.whole, view: Number(figure.dataset.opens), job: -1, drag: "zoom" };

    const button = (text, onclick, ariaLabel = null) => element("button", { onclick, ariaLabel }, text);
    this.tabs = data.views.map((view, index) => button(view.title, () => this.set({ view: index })));
    this.drags = { zoom: button("Zoom", () => this.set({ drag: "zoom" })), pan: button("Pan", () => this.set({ drag: "pan" })) };
    const names = element("datalist", { id: `jobs-${[...document.querySelectorAll(".gantt")].indexOf(figure)}` });
    for (const job of data.jobs) names.append(element("option", { value: job.name }));
    this.picker = element("input", { type: "search", placeholder: "Pick a job", ariaLabel: "Pick a job" });
    this.picker.setAttribute("list", names.id);
    this.picker.oninput = () => this.pick(this.picker.value);
    const zooms = [button("+", () => this.zoom(0.5), "Zoom in"), button("−", () => this.zoom(2), "Zoom out")];
    const whole = button("Whole plan", () => this.set(this.whole));
    [this.plot, this.below, this.paper] = ["plot", "", "on-paper"].map((className) => element("div", { className }));
    const hint = "Drag to zoom or pan, or hold Ctrl and scroll. Click a bar to pick its job, and again to let it go.";
    this.screen = element(
      "div", { className: "on-screen" },
      element("div", { className: "tools" }, ...this.tabs),
      element("div", { className: "tools" }, ...Object.values(this.drags), ...zooms, whole, this.picker, names),
      this.plot, this.below, element("div", { className: "note" }, hint),
    );
    figure.querySelector("figcaption").before(this.screen, this.paper);
    // The wheel alone scrolls the page.
    this.screen.addEventListener("wheel", (event) => event.ctrlKey || event.metaKey || event.stopPropagation(), { capture: true, passive: true });
  }

  async start() {
    await this.set({});
    this.plot.on("plotly_relayout", () => this.set({ x: [...this.plot.layout.xaxis.range], y: [...this.plot.layout.yaxis.range] }));
    this.plot.on("plotly_doubleclick", () => this.set(this.whole));
    this.plot.on("plotly_click", ({ points: [{ customdata: job }] }) => {
      this.picker.value = job === this.state.job ? "" : (this.data.jobs[job]?.name ?? "");
      this.set({ job: job === this.state.job ? -1 : job });
    });
    new ResizeObserver(() => this.screen.clientWidth && this.screen.clientWidth !== this.width && this.set({})).observe(this.screen);
  }

  view(index) {
    const view = this.data.views[index];
    view.groups ??= grouped(this.data, view);
    return view;
  }

  set(changes) {
    const state = Object.assign(this.state, changes), view = this.view(state.view);
    this.tabs.forEach((tab, index) => tab.setAttribute("aria-pressed", index === state.view));
    for (const [drag, button] of Object.entries(this.drags)) button.setAttribute("aria-pressed", drag === state.drag);
    this.below.replaceChildren(...this.notes(view));
    this.width = this.screen.clientWidth || PAPER_WIDTH;
    return Plotly.react(this.plot, ...plotted(this.data, view, state, this.width), CONFIG);
  }

  zoom(factor) {
    const [low, high] = this.state.x, [first, last] = this.whole.x, width = (high - low) * factor;
    const from = Math.max(first, Math.min(last - width, (low + high - width) / 2));
    this.set(width < last - first ? { x: [from, from + width] } : this.whole);
  }

  // A route that is out of view brings the whole plan back.
  pick(name) {
    const job = jobNamed(this.data.jobs, name), { x, y, view } = this.state;
    const seen = (bar) => bar.start >= x[0] && bar.end <= x[1] && bar.machine <= y[0] && bar.machine >= y[1];
    if (job !== this.state.job) this.set({ job, ...(routeOf(this.view(view), job).every(seen) ? {} : this.whole) });
    else this.below.replaceChildren(...this.notes(this.view(view)));
  }

  // The legend, and what there is to say of the picked job.
  notes(view) {
    const keys = view.groups.filter((group) => group.name);
    if (this.data.closed.some((spans) => spans.length)) keys.push({ name: "Closed", colour: CLOSED });
    const legend = element("div", { className: "legend" }, ...keys.map(({ name, colour, hatched }) => {
      const swatch = element("i");
      swatch.style.background = hatched ? "repeating-linear-gradient(135deg, #000 0 1px, #fff 1px 3px)" : colour;
      return element("span", {}, swatch, name);
    }));
    const job = this.data.jobs[this.state.job], { moment, amount } = this.data.time;
    if (!job) return [legend, ...(this.picker.value.trim() ? [element("p", { className: "note" }, "No one job has this name.")] : [])];
    const { status, figures: facts } = riskOf(this.data, view, this.state.job);
    const route = routeOf(view, this.state.job), late = view.late[this.state.job];
    const outcome = job.due === null ? "" : late ? `, ${amount(late)} late, which costs ${figures(late * job.rate)}` : ", on time";
    const risk = Object.entries(facts ?? {}).map(([title, text]) => `${title}: ${text}.`).join(" ");
    const due = job.due === null ? " has no due date." : ` is due at ${moment(job.due)}.${status ? ` In ${view.plan ?? "the plan"} it is ${status}.` : ""}`;
    const steps = route.map((bar) =>
      element("li", {}, `Operation ${stepName(job, bar.operation)} on ${this.data.machines[bar.machine]}: ${moment(bar.start)} to ${moment(bar.end)}`));
    return [legend, element(
      "div", { className: "picked" },
      element("p", {}, element("b", {}, job.name), `${due} ${risk}`),
      element("p", {}, `In this view it ends at ${moment(route.at(-1).end)}${outcome}.`),
      element("ol", {}, ...steps),
    )];
  }

  // Paper gets every view, with the present zoom and pick.
  print() {
    this.clearPaper();
    for (const index of this.data.views.keys()) {
      const view = this.view(index), plot = element("div", { className: "plot" });
      this.paper.append(element("div", {}, element("h3", {}, view.title), plot, ...this.notes(view)));
      Plotly.newPlot(plot, ...plotted(this.data, view, { ...this.state, onPaper: true }, PAPER_WIDTH), { ...CONFIG, staticPlot: true });
    }
  }

  clearPaper() {
    this.paper.querySelectorAll(".plot").forEach((plot) => Plotly.purge(plot));
    this.paper.replaceChildren();
  }
}

(async () => {
  const charts = [...document.querySelectorAll(".gantt")].map((figure) => new Gantt(figure));
  const all = [...charts, ...[...document.querySelectorAll(".plotted")].map((figure) => new Plot(figure))];
  const isShown = (each) => !each.plot.closest("details:not([open])");
  addEventListener("beforeprint", () => all.filter(isShown).forEach((each) => each.print()));
  addEventListener("afterprint", () => all.forEach((each) => each.clearPaper()));
  addEventListener("pickjob", ({ detail }) => {
    for (const chart of charts) chart.pick((chart.picker.value = detail));
    charts[0].screen.scrollIntoView({ block: "nearest" });
  });

  // A chart in a folded section is drawn when that is opened.
  const waiting = new Set(all);
  async function startShown() {
    for (const each of waiting) {
      if (!isShown(each)) continue;
      waiting.delete(each);
      await each.start();
      await new Promise((resume) => setTimeout(resume));
    }
  }
  addEventListener("toggle", startShown, { capture: true });
  await startShown();
})();
