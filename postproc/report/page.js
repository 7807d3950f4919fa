// A cell sorts as the number that it starts with, such as "−1.5" or "(1.23 ± 0.04)e-7". Empty cells come last.
function sortKey(cell) {
  const text = cell.textContent.trim().replace("−", "-");
  const number = parseFloat(text.replace(/^\((\S+) ± \S+\)/, "$1"));
  return Number.isNaN(number) ? text : number;
}

function order(a, b, direction) {
  if (a === "" || b === "") return (a === "") - (b === "");
  return direction * (typeof a === "number" && typeof b === "number" ? a - b : String(a).localeCompare(String(b)));
}

for (const heading of document.querySelectorAll("table.sortable th")) {
  heading.addEventListener("click", () => {
    const direction = heading.getAttribute("aria-sort") === "ascending" ? -1 : 1;
    for (const other of heading.parentElement.cells) other.removeAttribute("aria-sort");
    heading.setAttribute("aria-sort", direction > 0 ? "ascending" : "descending");
    const body = heading.closest("table").tBodies[0];
    const keyed = Array.from(body.rows, (row) => [sortKey(row.cells[heading.cellIndex]), row]);
    keyed.sort((a, b) => order(a[0], b[0], direction));
    body.replaceChildren();
    for (const [, row] of keyed) body.append(row);
  });
}

document.getElementById("filter").addEventListener("input", (event) => {
  const wanted = event.target.value.toLowerCase();
  for (const row of Array.from(document.getElementById("table").tBodies[0].rows)) {
    // The note is folded away, so a match in it would not be seen.
    row.hidden = !Array.from(row.querySelectorAll("td:not(.note)")).some((cell) => cell.textContent.toLowerCase().includes(wanted));
  }
});
