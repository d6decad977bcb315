"use strict";
// Without this script the tables are whole and plain, as in the PDF.
const byText = new Intl.Collator(undefined, { numeric: true }).compare;

function figureIn(cell) {
  return Number(cell.textContent.replace(/[,%<\s]/g, "") || -Infinity);
}

function sortBy(table, header) {
  const column = header.cellIndex;
  const sign = header.getAttribute("aria-sort") === "ascending" ? -1 : 1;
  const compare = header.classList.contains("figure")
    ? (a, b) => figureIn(a) - figureIn(b) || 0
    : (a, b) => byText(a.textContent, b.textContent);
  for (const other of header.parentElement.cells) other.removeAttribute("aria-sort");
  header.setAttribute("aria-sort", sign > 0 ? "ascending" : "descending");
  const body = table.tBodies[0];
  body.append(...[...body.rows].sort((a, b) => sign * compare(a.cells[column], b.cells[column])));
}

function addSearch(section, table) {
  const [line, box, count] = ["p", "input", "output"].map((tag) => document.createElement(tag));
  const rows = [...table.tBodies[0].rows];
  const texts = rows.map((row) => [...row.cells].map((cell) => cell.textContent).join(" ").toLowerCase());
  box.type = "search";
  box.placeholder = "Search";
  box.setAttribute("aria-label", `Search ${section.id}`);
  box.addEventListener("input", () => {
    const words = box.value.toLowerCase().split(/\s+/);
    rows.forEach((row, place) => (row.hidden = !words.every((word) => texts[place].includes(word))));
    count.value = `${rows.filter((row) => !row.hidden).length} of ${rows.length}`;
  });
  line.append(box, count);
  table.parentElement.before(line);
}

for (const section of document.querySelectorAll(".sortable")) {
  for (const table of section.querySelectorAll("table")) {
    for (const header of table.tHead.rows[0].cells) {
      const button = document.createElement("button");
      button.append(...header.childNodes);
      header.append(button);
      header.addEventListener("click", () => sortBy(table, header));
    }
    if (section.id !== "scorecard") addSearch(section, table);
  }
}
