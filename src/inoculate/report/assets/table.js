// Sorts a table by the clicked column, and filters it by name.
(function () {
  "use strict";
  const byText = new Intl.Collator("en", { numeric: true }).compare;

  function compare(first, second) {
    if (first.dataset.value === undefined) return byText(first.textContent, second.textContent);
    return Number(first.dataset.value) - Number(second.dataset.value);
  }

  for (const table of document.querySelectorAll("table.sortable")) {
    const headers = [...table.tHead.rows[0].cells];
    const body = table.tBodies[0];
    headers.forEach((header, column) => {
      header.addEventListener("click", () => {
        const sign = header.getAttribute("aria-sort") === "ascending" ? -1 : 1;
        headers.forEach((other) => other.removeAttribute("aria-sort"));
        header.setAttribute("aria-sort", sign > 0 ? "ascending" : "descending");
        const rows = [...body.rows];
        rows.sort((first, second) => sign * compare(first.cells[column], second.cells[column]));
        body.replaceChildren(...rows);
      });
    });
  }

  const filter = document.getElementById("filter");
  filter?.addEventListener("input", () => {
    const wanted = filter.value.trim().toLowerCase();
    for (const row of document.querySelectorAll("#chosen tbody tr")) {
      row.hidden = !row.cells[1].textContent.toLowerCase().includes(wanted);
    }
  });
})();
