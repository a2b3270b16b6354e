// A table that sorts, filters and pages, so that only a screenful of rows is ever in the page.

// A column is { title, value(row)?, show(row)?, text? }. Missing values sort last either way.
function pagedTable(node, { rows, columns, noun, searched, controls = null, pageSize = 20 }) {
  let [matching, order, page] = [rows, null, 0];
  const haystacks = new Map(rows.map((row) => [row, searched(row).toLowerCase()]));
  const filter = html("input", { type: "search", input: update });
  const status = html("span", { role: "status" });
  const body = html("tbody");
  const turn = (text, pages) =>
    html("button", { type: "button", click: () => draw(page + pages) }, text);
  const [previous, next] = [turn("Previous", -1), turn("Next", 1)];
  const sorter = (column) =>
    html("button", { type: "button", class: "plain", click: () => sort(column) }, column.title);
  const headers = columns.map((column) =>
    html(
      "th",
      { scope: "col", class: column.text ? "text" : null },
      column.value ? sorter(column) : column.title,
    ),
  );

  function sort(column) {
    order = { column, sign: order?.column === column ? -order.sign : 1 };
    for (const header of headers) header.removeAttribute("aria-sort");
    const direction = order.sign > 0 ? "ascending" : "descending";
    headers[columns.indexOf(column)].setAttribute("aria-sort", direction);
    update();
  }

  function compare(one, other) {
    const [a, b] = [order.column.value(one), order.column.value(other)];
    if (a === null || b === null) return (a === null) - (b === null);
    return order.sign * (typeof a === "string" ? byName(a, b) : a - b);
  }

  function update() {
    const words = filter.value.toLowerCase().split(/\s+/);
    matching = rows.filter((row) => words.every((word) => haystacks.get(row).includes(word)));
    if (order) matching.sort(compare);
    draw(0);
  }

  function draw(wanted) {
    const last = Math.max(0, Math.ceil(matching.length / pageSize) - 1);
    page = Math.max(0, Math.min(wanted, last));
    const shown = matching.slice(page * pageSize, (page + 1) * pageSize);
    const cell = (row, { text, show, value }) =>
      html("td", { class: text ? "text" : null }, (show ?? value)(row));
    replace(
      body,
      shown.map((row) => html("tr", {}, columns.map((column) => cell(row, column)))),
    );
    const first = page * pageSize;
    const span = last ? `${number(first + 1)}–${number(first + shown.length)} of ` : "";
    status.textContent = span + counted(matching.length, noun);
    // A disabled button would drop the keyboard's focus.
    previous.setAttribute("aria-disabled", page === 0);
    next.setAttribute("aria-disabled", page === last);
    previous.hidden = next.hidden = last === 0;
  }

  const table = html("table", {}, html("thead", {}, html("tr", {}, headers)), body);
  const bar = [html("label", {}, "Filter ", filter), controls, previous, next, status];
  replace(
    node,
    html("div", { class: "controls" }, bar),
    html("div", { class: "scroll" }, table),
  );
  update();
  return { update };
}
