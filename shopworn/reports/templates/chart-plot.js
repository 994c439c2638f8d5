// One view of a chart as Plotly's traces and layout. chart.py describes the data.

const [OPERATION, CHANGEOVER, PM, REPAIR, INSPECTION, SPARE] = [0, 1, 2, 3, 4, 5];
const CLOSED = "#E6E6E6", LATE = "#D55E00", ON_TIME = "#9CCFEC", FAINT = "50";
const RISKS = { "late as planned": LATE, "at risk": "#F2C14E", safe: ON_TIME, "no due date": "#BBBBBB" };
const SHADES = ["#FFF5EB", "#FDD0A2", "#FDAE6B", "#F58634", "#D95A0E"];
const LOOKS = {
  [CHANGEOVER]: { name: "Changeover", colour: "#555555", height: 0.5 },
  [PM]: { name: "PM", colour: "#FFFFFF", height: 0.76, line: "#000000", hatched: true },
  [REPAIR]: { name: "Failure and repair", colour: "#000000", height: 0.3, line: "#000000" },
  [INSPECTION]: { name: "Inspection", colour: "#FFFFFF", height: 0.5, line: "#000000" },
  [SPARE]: { name: "Wait for a spare", colour: "#F0E442", height: 0.3, line: "#000000" },
};
// Plotly makes a node of each bar, which stalls a page. With more in view than this, each colour is one shape.
const MOST_BARS = 1200;
const FONT = { family: "system-ui, sans-serif", size: 11, color: "#1a1a1a" };
const MOST_ROWS = 50, MOST_DUE_DATES = 14, LETTER = 6.6;

// Plotly reads tags and entities in every text.
const plain = (text) => text.replaceAll("&", "&amp;").replaceAll("<", "&lt;").replaceAll(">", "&gt;");
const shortened = (text, most) => ([...text].length > most ? [...text].slice(0, most - 1).join("") + "…" : text);
const stepName = (job, number) => job.steps?.[number - 1] || String(number);
// A view of another plan has risks of its own.
const riskOf = (data, view, job) => (view.risks ?? data.jobs)[job];
const percent = (share) => `${(100 * share).toFixed(1)} %`;

// The view's bars by look, in the order in which they are drawn. A bar that stands still has several pieces.
function grouped(data, view) {
  const operations = (name, colour) => ({ name, colour, height: 0.76, line: view.chances && "#999999" });
  let looks, lookOf;
  if (view.chances) {
    const step = view.chances.reduce((a, b) => Math.max(a, b), 1e-4) / SHADES.length;
    looks = SHADES.map((colour, n) => operations(`${n ? "to" : "Critical in up to"} ${percent((n + 1) * step)}`, colour));
    lookOf = (job, index) => Math.min(SHADES.length - 1, Math.floor(view.chances[index] / step));
  } else if (view.byRisk) {
    const statuses = Object.keys(RISKS);
    looks = statuses.map((status) => operations(`Job ${status === "no due date" ? "with " : ""}${status}`, RISKS[status]));
    lookOf = (job) => statuses.indexOf(riskOf(data, view, job).status);
  } else if (data.jobs.length > data.colours.length && data.jobs.some((job) => job.due !== null)) {
    looks = [operations("Job ends late", LATE), operations("Job ends on time", ON_TIME)];
    lookOf = (job) => (job in view.late ? 0 : 1);
  } else {
    looks = data.colours.map((colour, n) => operations(data.jobs.length <= data.colours.length && data.jobs[n]?.name, colour));
    lookOf = (job) => job % looks.length;
  }
  const groups = [...looks, ...Object.values(LOOKS)].map((look) => ({ ...look, pieces: [] }));
  view.bars.forEach(([kind, machine, job, operation, start, end, ...pauses], index) => {
    const bar = { kind, machine, job, operation, start, end, chance: view.chances?.[index], what: view.what[index] };
    const times = [start, ...pauses, end], group = groups[kind === OPERATION ? lookOf(job, index) : looks.length + kind - 1];
    for (let at = 0; at < times.length; at += 2) group.pieces.push({ bar, from: times[at], to: times[at + 1] });
  });
  return groups.filter((group) => group.pieces.length);
}

function hoverText(data, view, bar) {
  const job = data.jobs[bar.job], status = riskOf(data, view, bar.job)?.status, { moment } = data.time;
  const work = job && `${job.name}, operation ${stepName(job, bar.operation)}`;
  const lines = [
    [work, `Changeover for ${work}`, "PM", work ? `Repair during ${work}` : "Repair", "Inspection", "Wait for a spare"][bar.kind],
    ...(bar.what ? [bar.what] : []),
    `${data.machines[bar.machine]}: ${moment(bar.start)} to ${moment(bar.end)}`,
  ];
  if (bar.kind === OPERATION && job.due !== null) lines.push(`Due ${moment(job.due)}` + (status ? `: ${status}` : ""));
  if (bar.kind === OPERATION && bar.chance !== undefined) lines.push(`On a late job's critical path in ${percent(bar.chance)} of runs`);
  return lines.map(plain).join("<br>");
}

const box = (from, to, top, bottom) => `M${from},${top}H${to}V${bottom}H${from}Z`;
const outline = (boxes, fillcolor, layer, color) =>
  ({ type: "path", path: boxes.join(""), fillcolor, layer, line: { width: color ? 0.6 : 0, color } });

// `state` has the ranges in view, `x` and `y`, and the job that is picked. `width` is in pixels.
function plotted(data, view, state, width) {
  const rows = data.machines.length, [low, high] = state.x, [bottom, top] = state.y;
  const names = data.machines.map((name) => shortened(name, 18));
  const margin = { l: 14 + 6.6 * names.reduce((most, name) => Math.max(most, name.length), 2), r: 24, t: 26, b: 58 };
  const height = Math.min(rows, MOST_ROWS) * (rows > 25 || (state.onPaper && rows > 8) ? 15 : rows > 8 ? 24 : 32);
  const pixel = (high - low) / (width - margin.l - margin.r), rowHeight = height / (bottom - top);
  const inView = (piece, more) =>
    piece.to >= low - more && piece.from <= high + more && piece.bar.machine > top - 1 && piece.bar.machine < bottom + 1;
  const within = (more) => view.groups.map((group) => ({ ...group, pieces: group.pieces.filter((piece) => inView(piece, more)) }));
  const crowded = (groups) => groups.reduce((sum, group) => sum + group.pieces.length, 0) > MOST_BARS;
  // What lies beside the view is drawn too if there is room, so that it is there while the chart is dragged.
  let groups = within(high - low);
  if (crowded(groups)) groups = within(0);
  const dense = crowded(groups), traces = [], shapes = [], annotations = [], labels = { x: [], y: [], text: [] };
  const hover = (pieces) => ({
    hoverinfo: "text",
    hovertext: pieces.map(({ bar }) => (bar.text ??= hoverText(data, view, bar))),
    customdata: pieces.map(({ bar }) => bar.job),
  });

  function addBars({ colour, height, line, hatched }, pieces) {
    const marker = { color: colour, line: { color: line || "#FFFFFF", width: 0.7 } };
    if (hatched) marker.pattern = { shape: "/", size: 4, fgcolor: line, bgcolor: colour };
    traces.push({
      type: "bar", orientation: "h", width: height, marker, ...hover(pieces),
      base: pieces.map((piece) => piece.from), x: pieces.map((piece) => piece.to - piece.from), y: pieces.map((piece) => piece.bar.machine),
    });
  }

  // Points that are not drawn carry the names, a few pixels apart along each bar.
  function addShape({ colour, height, line }, pieces) {
    const x = [], owners = [];
    const boxes = pieces.map((piece) => {
      const from = Math.max(piece.from, low), to = Math.min(piece.to, high), points = Math.ceil((to - from) / pixel / 8) || 1;
      for (let n = 0.5; n < points; n++) x.push(from + ((to - from) * n) / points), owners.push(piece);
      return box(from, to - Math.min(pixel, (to - from) / 5), piece.bar.machine - height / 2, piece.bar.machine + height / 2);
    });
    shapes.push(outline(boxes, colour, "between", line === "#000000" && line));
    traces.push({ type: "scatter", mode: "none", x, y: owners.map((piece) => piece.bar.machine), ...hover(owners) });
  }

  const repaired = new Set(view.bars.filter((bar) => bar[0] === REPAIR).map((bar) => `${bar[2]}.${bar[3]}`));
  function addLabel({ bar, from, to }) {
    [from, to] = [Math.max(from, low), Math.min(to, high)];
    const room = (to - from) / pixel / LETTER - 0.4, job = data.jobs[bar.job];
    if (room < 1 || rowHeight < 12 || repaired.has(`${bar.job}.${bar.operation}`)) return;
    const text = [`${job.name}.${stepName(job, bar.operation)}`, job.name].find((each) => each.length <= room);
    if (text) labels.x.push((from + to) / 2), labels.y.push(bar.machine), labels.text.push(plain(text));
  }

  const closed = [];
  for (let first = 0, k = 1; k <= rows; k++) {
    if (data.calendars[k] === data.calendars[first]) continue;
    for (const [from, to] of data.closed[data.calendars[first]]) closed.push(box(from, to, first - 0.5, k - 0.5));
    first = k;
  }
  if (closed.length) shapes.push(outline(closed, CLOSED, "below"));

  const picked = data.jobs[state.job], isPicked = (piece) => picked && piece.bar.job === state.job;
  for (const group of groups.filter((each) => each.pieces.length)) {
    const isWork = group.pieces[0].bar.kind === OPERATION, faded = isWork && picked;
    const rest = faded ? group.pieces.filter((piece) => !isPicked(piece)) : group.pieces;
    if (rest.length) (dense ? addShape : addBars)(faded ? { ...group, colour: group.colour + FAINT, line: null } : group, rest);
    if (faded && rest.length < group.pieces.length) addBars({ ...group, line: "#000000" }, group.pieces.filter(isPicked));
    if (isWork) group.pieces.filter((piece) => !dense || isPicked(piece)).forEach(addLabel);
    if (group.pieces[0].bar.kind !== REPAIR) continue;
    const marker = { symbol: "x", size: Math.max(4, Math.min(9, rowHeight / 2)), color: "#B00020", line: { color: "#FFFFFF", width: 0.6 } };
    traces.push({ type: "scatter", mode: "markers", marker, ...hover(rest), x: rest.map((piece) => piece.from), y: rest.map((piece) => piece.bar.machine) });
  }
  traces.push({ type: "scatter", mode: "text", hoverinfo: "skip", textfont: { color: "#000000" }, ...labels });

  if (picked) {
    const route = routeOf(view, state.job);
    const path = route.slice(1).map((bar, n) => `M${route[n].end},${route[n].machine}L${bar.start},${bar.machine}`).join("");
    if (path) shapes.push({ type: "path", path, line: { color: "#000000", width: 1 } });
  }
  const due = (picked ? [picked] : data.jobs.length <= MOST_DUE_DATES ? data.jobs : [])
    .filter((job) => job.due !== null && job.due >= low && job.due <= high).sort((a, b) => a.due - b.due);
  for (const job of due) {
    const line = picked ? { color: "#B00020", width: 2 } : { color: "#666666", width: 1, dash: "dot" };
    shapes.push({ type: "line", x0: job.due, x1: job.due, yref: "paper", y0: 0, y1: 1, line });
    const last = annotations.at(-1), name = shortened(job.name, picked ? 40 : 12);
    if (last && (job.due - last.x) / pixel < (LETTER / 2) * (last.text.length + name.length + 9)) last.text += `, ${name}`;
    else annotations.push({ text: `Due: ${name}`, x: job.due, yref: "paper", y: 1, yanchor: "bottom", showarrow: false });
  }
  for (const annotation of annotations) annotation.text = plain(annotation.text);

  const { title, ticks } = data.time.axis(state.x, width / 90), every = Math.ceil(12 / rowHeight);
  const named = [...names.keys()].filter((k) => k % every === 0);
  const layout = {
    width, height: height + margin.t + margin.b, margin, shapes, annotations, dragmode: state.drag,
    barmode: "overlay", showlegend: false, hovermode: "closest", hoverdistance: 6,
    font: FONT, hoverlabel: { bgcolor: "#FFFFFF", bordercolor: "#666666", font: { color: "#1a1a1a" }, align: "left" },
    xaxis: { type: "linear", range: [low, high], title: { text: plain(title) }, exponentformat: "none", separatethousands: true, tickangle: 0, zeroline: false, showline: true, ticks: "outside", ...ticks },
    yaxis: { type: "linear", range: [bottom, top], fixedrange: rows <= MOST_ROWS, tickvals: named, ticktext: named.map((k) => plain(names[k])), showgrid: false, zeroline: false },
  };
  return [traces, layout];
}

// A job's operations in a view, in order.
function routeOf(view, job) {
  const bars = view.bars.filter((bar) => bar[0] === OPERATION && bar[2] === job).sort((a, b) => a[3] - b[3]);
  return bars.map(([, machine, , operation, start, end]) => ({ machine, operation, start, end }));
}
