// Every table sorts by a click on a heading, and a long one has a filter.
"use strict";

// Strings among the children are set as text, and never read as markup.
function element(tag, properties, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children);
  return made;
}

(() => {
  const LONG = 15;
  const byName = new Intl.Collator("en", { numeric: true }).compare;
  const count = (number) => number.toLocaleString("en-US");

  // A figure is its leading number, a name is its text, and a blank is null.
  function keyOf(cell) {
    if (cell.dataset.key) return Number(cell.dataset.key);
    const text = cell.textContent;
    if (text === "" || text === "-") return null;
    const figure = !cell.classList.contains("left") && /^[-+]?(\d[\d,]*\.?\d*(e[-+]?\d+)?|∞)/.exec(text);
    return figure ? Number(figure[0].replaceAll(",", "").replace("∞", "Infinity")) : text;
  }

  function compare(a, b, sign) {
    if (a === null || b === null) return (a === null) - (b === null);
    if (typeof a !== typeof b) return typeof a === "number" ? -1 : 1;
    return sign * (typeof a === "number" ? Math.sign(a - b) || 0 : byName(a, b));
  }

  function enhance(table) {
    const body = table.tBodies[0], given = [...body.rows], headings = [...table.tHead.rows[0].cells];
    const ofJobs = table.className === "jobs", texts = new Map();
    if (ofJobs) {
      for (const cell of given.map((row) => row.cells[0])) {
        const detail = cell.textContent, onclick = () => dispatchEvent(new CustomEvent("pickjob", { detail }));
        cell.replaceChildren(element("button", { onclick, title: "Show its route" }, detail));
      }
    }
    // A row with no name of its own belongs to the one above it, and must stay there.
    if (!ofJobs && (given.length < 2 || given.some((row) => !row.cells[0].textContent))) return;
    let rows = given, most = Number(table.dataset.most ?? Infinity);
    const filter = element("input", { type: "search", placeholder: "Filter", ariaLabel: "Filter the table", oninput: show });
    const tally = element("span", { className: "note", role: "status" });
    const all = element("button", { onclick: () => ((most = Infinity), show()) }, "Show all");

    function textOf(row) {
      if (!texts.has(row)) texts.set(row, [...row.cells].map((cell) => cell.textContent).join("\n").toLowerCase());
      return texts.get(row);
    }

    function show() {
      const wanted = filter.value.trim().toLowerCase();
      let found = 0;
      for (const row of rows) {
        const hidden = (wanted !== "" && !textOf(row).includes(wanted)) || ++found > most;
        if (row.hidden !== hidden) row.hidden = hidden;
      }
      const shown = Math.min(found, most);
      tally.textContent = (shown < rows.length ? `${count(shown)} of ` : "") + `${count(rows.length)} rows`;
      all.hidden = found <= most;
    }

    // Clicks go from ascending to descending, and back to the order given.
    function sort(heading) {
      const order = { null: "ascending", ascending: "descending" }[heading.getAttribute("aria-sort")];
      for (const each of headings) each.removeAttribute("aria-sort");
      rows = given;
      if (order) {
        heading.setAttribute("aria-sort", order);
        const keyed = given.map((row) => [keyOf(row.cells[heading.cellIndex]), row]);
        rows = keyed.sort((a, b) => compare(a[0], b[0], order === "ascending" ? 1 : -1)).map((entry) => entry[1]);
      }
      body.replaceChildren();
      for (const row of rows) body.append(row);
      show();
    }

    for (const heading of headings.filter((each) => each.textContent)) {
      heading.replaceChildren(element("button", { title: "Sort" }, heading.textContent));
      heading.onclick = () => sort(heading);
    }
    table.parentNode.classList.toggle("long", given.length > LONG);
    if (ofJobs || given.length > LONG) table.parentNode.before(element("div", { className: "tools" }, filter, tally, all));
    show();
  }

  document.querySelectorAll("table").forEach(enhance);
})();
