// Sorting and searching. Without this script every table can still be read.
for (const table of document.querySelectorAll("table[data-sortable]")) {
  const body = table.tBodies[0];
  const heads = [...table.tHead.rows[0].cells];
  heads.forEach((head, column) => {
    const button = document.createElement("button");
    button.append(...head.childNodes);
    head.append(button);
    const numeric = head.classList.contains("n");
    button.addEventListener("click", () => {
      const before = head.getAttribute("aria-sort");
      const sign = (before ? before === "ascending" : numeric) ? -1 : 1;
      heads.forEach((other) => other.removeAttribute("aria-sort"));
      head.setAttribute("aria-sort", sign > 0 ? "ascending" : "descending");
      const compare = (a, b) => {
        if (!numeric) return sign * a.textContent.localeCompare(b.textContent, undefined, { numeric: true });
        const [x, y] = [a.dataset.value, b.dataset.value];
        return x && y ? sign * (x - y) : !x - !y; // unknown figures go last either way
      };
      body.append(...[...body.rows].sort((a, b) => compare(a.cells[column], b.cells[column])));
    });
  });
  if (body.rows.length > 20) {
    const search = Object.assign(document.createElement("input"), { type: "search", placeholder: "Find a row" });
    search.setAttribute("aria-label", "Find a row");
    table.parentElement.before(search);
    search.addEventListener("input", () => {
      const wanted = search.value.toLowerCase();
      for (const row of body.rows) row.hidden = !row.textContent.toLowerCase().includes(wanted);
    });
  }
}
